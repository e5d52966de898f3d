import { EspalierError } from '../../../src/base/errors.js';
import { listOf } from '../../../src/base/wording.js';
import { columnsOf, type ResultSet, VARCHAR } from '../../../src/engines/types.js';
import { KINDS } from '../../../src/kinds/index.js';
import { PRINT_FORMATS } from '../../../src/models/kind.js';
import { choice, integer } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { showIdentifier } from '../../../src/sql/names.js';
import { findModelOrGroup, groupKey, storedModel } from '../keys.js';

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
  summary:
    'Shows a model: a tree as text, rules or a drawing, an ensemble as a summary, and clusters or coefficients as a table.',
  example: 'model=churn',
  parameters: {
    model: storedModel,
    format: choice('How to show it. Only a tree has more than text and json.', PRINT_FORMATS).default('text'),
    mode: choice('What to show of a k-means model. An ensemble has history.', [
      'clusters',
      'centers',
      'statistics',
      'history',
    ]).default('clusters'),
    tree: integer('The tree of an ensemble to show in place of its summary.', { min: 1 }),
    group: groupKey('Of a model that was trained with by, the one group to show.'),
  },
  result: { sets: { 'A row for each line': LINES, ...Object.fromEntries(TABLES_BY_MODE) } },
  async run(args, context): Promise<ResultSet[]> {
    const stored = await findModelOrGroup(context, args);
    const { kind } = stored;
    const { print, printTree } = await kind.printing();
    const modes = Object.keys(kind.printedTables ?? {});
    const refusal = (key: string, why: string): EspalierError =>
      new EspalierError(
        'WRONG_MODEL_KIND',
        `${key}: ${showIdentifier(stored.name)} is a ${stored.algorithm} model, which ${why}.`,
      );
    if (context.given.has('mode') && modes.length > 0 && !modes.includes(args.mode)) {
      throw refusal(`mode=${args.mode}`, `has mode=${listOf(modes, 'or')}`);
    }
    if (args.tree && !printTree) throw refusal(`tree=${args.tree}`, 'has no trees to choose from');
    if (args.tree && context.given.has('mode')) {
      throw new EspalierError('INVALID_PARAMETER', 'tree and mode are two things to show. Keep one.');
    }
    const model = await kind.fromTables(stored);
    const printed =
      args.tree && printTree ? printTree(model, args.tree, args.format) : await print(model, args, stored);
    if (!Array.isArray(printed)) return [printed];
    if (context.given.has('mode')) {
      context.notice(`mode has no effect ${kind.printedTables ? `with format=${args.format}` : `on a ${kind.name}`}.`);
    }
    return [{ columns: columnsOf(LINES), rows: printed.map((line) => [line]) }];
  },
});
