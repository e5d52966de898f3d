import type { ResultSet } from '../../src/engines/types.js';
import { logEvaluation } from '../../src/models/evaluations.js';
import { findModel } from '../../src/models/stored-model.js';
import type { CallContext } from '../../src/routine/routine.js';
import { type QualifiedName, showQualifiedName } from '../../src/sql/names.js';

/** The first of these that a result has stands for it. */
const HEADLINES = ['AUC', 'ACC', 'RMSE', 'WITHINSS'];

/** What EVALUATE does afterwards. Several rows, which are those of groups, are averaged by their sizes. */
export async function evaluationToLog(
  args: { readonly model: QualifiedName; readonly intable: QualifiedName },
  [{ columns, rows }]: ResultSet[],
  { engine }: CallContext,
): Promise<() => Promise<void>> {
  const model = await findModel(engine, args.model);
  const names = columns.map(({ name }) => name);
  const headline = HEADLINES.find((name) => names.includes(name)) as string;
  const [sizeAt, valueAt] = [names.indexOf('NUMROWS'), names.indexOf(headline)];
  const measured = rows.filter((row) => row[valueAt] !== null);
  const rowsIn = (some: typeof rows): number => some.reduce((sum, row) => sum + Number(row[sizeAt]), 0);
  const total = rowsIn(measured);
  const mean = measured.reduce((sum, row) => sum + Number(row[valueAt]) * (Number(row[sizeAt]) / total), 0);
  return () =>
    logEvaluation(engine, model, {
      table: showQualifiedName(args.intable),
      rows: rowsIn(rows),
      metric: rows.length > 1 ? `mean ${headline}` : headline,
      value: measured.length > 0 ? mean : null,
    });
}
