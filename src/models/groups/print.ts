import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { ResultSet } from '../../engines/types.js';
import type { KindPrinting, PrintRequest, TrainedModel } from '../kind.js';
import { apartFrom } from './key-columns.js';
import { type GroupedModel, type RowGroup, showKey } from './model.js';
import { keyCells, memberSources } from './tables.js';

/** Each group's text under a heading, or their rows in one table with the key as its last columns. */
export function groupedPrinting<Model extends TrainedModel>(
  member: KindPrinting<Model>,
): KindPrinting<GroupedModel<Model>> {
  const { printTree } = member;
  return {
    async print(model, request, source) {
      refuseDrawings(request.format);
      const sourceOf = memberSources(model, source);
      const printed: (string[] | ResultSet)[] = [];
      for (const { key, model: own } of model.groups)
        printed.push(await member.print(own, request, await sourceOf(key)));
      if (printed.every((lines) => Array.isArray(lines))) return joined(model, printed, request.format);
      const tables = printed as ResultSet[];
      return {
        columns: [
          ...tables[0].columns,
          ...apartFrom(
            tables[0].columns,
            model.by.map(({ stored }) => stored),
          ),
        ],
        rows: model.groups.flatMap(({ key }, at) => tables[at].rows.map((row) => [...row, ...keyCells(model.by, key)])),
      };
    },
    printTree:
      printTree &&
      ((model, tree, format) => {
        refuseDrawings(format);
        return joined(
          model,
          model.groups.map((group) => printTree(group.model, tree, format)),
          format,
        );
      }),
  };
}

function refuseDrawings(format: PrintRequest['format']): void {
  if (format !== 'dot' && format !== 'svg') return;
  const message = `format=${format} draws one model, and this has a model for each group. Choose one with the key group.`;
  throw new EspalierError('WRONG_MODEL_KIND', message);
}

function joined(
  { by, groups, failures }: GroupedModel,
  printed: readonly string[][],
  format: PrintRequest['format'],
): string[] {
  if (format === 'json') {
    const keyOf = ({ key }: RowGroup) => Object.fromEntries(keyCells(by, key).map((cell, at) => [by[at].name, cell]));
    const entries = [
      ...groups.map((group, at) => ({ key: keyOf(group), model: JSON.parse(printed[at].join('\n')) })),
      ...failures.map((group) => ({ key: keyOf(group), reason: group.reason })),
    ];
    return JSON.stringify(entries, null, 2).split('\n');
  }
  const heading = ({ key, count }: RowGroup): string => `== ${showKey(by, key)} (${counted(count, 'row')}) ==`;
  return [
    ...groups.flatMap((group, at) => [heading(group), ...printed[at], '']),
    ...failures.flatMap((group) => [heading(group), `Not trained: ${group.reason}`, '']),
  ].slice(0, -1);
}
