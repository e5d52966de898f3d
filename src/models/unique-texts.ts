import { EspalierError } from '../base/errors.js';
import { withCommas } from '../base/wording.js';
import { labelSql } from '../columns/expressions.js';
import { type CountedRows, isNearlyUnique } from '../columns/read.js';
import type { RoledField } from '../columns/roles.js';
import type { Context } from '../engines/engine.js';
import { aggregateEach } from '../engines/queries/totals.js';
import { showIdentifier } from '../sql/names.js';

export const mayBeUniqueText = ({ nominal, isNamed, column }: RoledField): boolean =>
  nominal && !isNamed && ['text', 'uuid'].includes(column.type.kind);

export async function withoutUniqueTexts(
  context: Context,
  inputs: readonly RoledField[],
  { from }: CountedRows,
): Promise<RoledField[]> {
  const { engine } = context;
  const texts = inputs.filter(mayBeUniqueText);
  const counts = await aggregateEach(engine, from, texts, ({ column }) => {
    const label = labelSql(engine.dialect, column);
    return [`count(DISTINCT ${label})`, `count(${label})`];
  });
  return leaveOutUniqueTexts(context, inputs, texts, counts);
}

/** `counts` has, for each of `texts`, its number of values and of rows that have one. */
export function leaveOutUniqueTexts(
  context: Context,
  inputs: readonly RoledField[],
  texts: readonly RoledField[],
  counts: readonly (readonly number[])[],
): RoledField[] {
  const unique = texts.filter((_, at) => isNearlyUnique(counts[at][0], counts[at][1]));
  for (const field of unique) {
    const name = showIdentifier(field.column.name);
    const [values, rows] = counts[texts.indexOf(field)].map(withCommas);
    context.notice(
      `Left out ${name}, which is nearly unique (${values} values in ${rows} rows). To use it, add incolumn=${name}:nom.`,
    );
  }
  if (unique.length < inputs.length) return inputs.filter((field) => !unique.includes(field));
  throw new EspalierError(
    'INVALID_PARAMETER',
    'Every input is nearly unique text, which says nothing about new rows. Add other columns, or name these in incolumn.',
  );
}
