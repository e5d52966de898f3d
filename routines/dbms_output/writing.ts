import { OutputBuffer } from '../../src/modules/output/buffer.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { longText } from '../../src/routine/sql-types.js';
import { inModule } from './module.js';

const item = input(longText, 'The text. NULL counts as none.').required();

export const putLine = defineProcedure({
  ...inModule,
  name: 'PUT_LINE',
  summary: 'Adds text to the current line, and ends the line.',
  example: "'Gathering ' || CURRENT SCHEMA",
  signature: { item: item.alias('line') },
  run: async ({ item }, { session }) => session.stateOf(OutputBuffer).put(item ?? '', { endsLine: true }),
});

export const put = defineProcedure({
  ...inModule,
  name: 'PUT',
  summary: 'Adds text to the current line. A line is neither shown nor read until it is ended.',
  example: "'Rows: '",
  signature: { item: item.alias('str') },
  run: async ({ item }, { session }) => session.stateOf(OutputBuffer).put(item ?? '', { endsLine: false }),
});

export const newLine = defineProcedure({
  ...inModule,
  name: 'NEW_LINE',
  summary: 'Ends the current line.',
  example: '',
  signature: {},
  run: async (_, { session }) => session.stateOf(OutputBuffer).put('', { endsLine: true }),
});
