import { type ColumnWords, parseIncolumn } from '../../../src/columns/incolumn.js';
import { BIGINT } from '../../../src/engines/types.js';
import { choice, list } from '../../../src/routine/parameter.js';

export const chosenColumns = list(
  'The columns to work on, with a type if need be. The default is all that are not marked ignore.',
  'a; b:nom, or c|d:ignore',
  parseIncolumn,
).withProperties<ColumnWords>();

export const columnCount = { row: { NUMCOLS: BIGINT } };

export const outtabletype = choice('Some clients send it. It can only confirm that an output is a table.', ['table']);
