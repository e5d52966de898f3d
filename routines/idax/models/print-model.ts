import { columnsOf, type ResultSet, VARCHAR } from '../../../src/engines/types.js';
import { KINDS } from '../../../src/kinds/index.js';
import { PRINT_FORMATS } from '../../../src/models/kind.js';
import { findReadableModel } from '../../../src/models/stored-model.js';
import { choice } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { storedModel } from '../keys.js';

const LINES = { LINE: VARCHAR };

const TABLES_BY_MODE = KINDS.flatMap(({ name: kind, layouts, printedTables = {} }) =>
  Object.entries(printedTables).map(
    ([mode, suffix]) =>
      [
        `Or, for ${kind} with mode=${mode}`,
        Object.fromEntries(layouts[suffix].map(({ name, type }) => [name, type])),
      ] as const,
  ),
);

export const printModel = defineRoutine({
  name: 'PRINT_MODEL',
  summary: 'Shows a model: a tree as text, rules or a drawing, and clusters as a table.',
  example: 'model=churn',
  parameters: {
    model: storedModel,
    format: choice('How to show it. K-means has text and json.', PRINT_FORMATS).default('text'),
    mode: choice('What to show of a k-means model.', ['clusters', 'centers', 'statistics']).default('clusters'),
  },
  result: { sets: { 'A row for each line': LINES, ...Object.fromEntries(TABLES_BY_MODE) } },
  async run(args, context): Promise<ResultSet[]> {
    const stored = await findReadableModel(context, args.model);
    const { kind } = stored;
    const { print } = await kind.printing();
    const printed = await print(await kind.fromTables(stored), args, stored);
    if (!Array.isArray(printed)) return [printed];
    if (context.given.has('mode')) {
      context.notice(`mode has no effect ${kind.printedTables ? `with format=${args.format}` : `on a ${kind.name}`}.`);
    }
    return [{ columns: columnsOf(LINES), rows: printed.map((line) => [line]) }];
  },
});
