import { counted, rounded } from '../../../base/wording.js';
import { retryingConflicts } from '../../../engines/failures.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { Plan } from '../../../engines/statistics/planner.js';
import { DOUBLE, type SchemaRef, VARCHAR } from '../../../engines/types.js';
import { db2Name } from '../../../routine/names.js';
import type { ResultRow } from '../../../routine/routine.js';
import { AppliedAdvice } from '../catalog/applied-advice.js';
import { type CatalogStatistics, catalogsToChange } from '../catalog/catalog.js';
import { forEachTable } from '../catalog/many-tables.js';
import { impatiently, requirePlanner, type StatisticsContext, showTable, withPartitions } from '../catalog/names.js';
import { columnFindings } from './column-findings.js';
import { groupFindings } from './group-findings.js';
import { Treatment, treat } from './remedies.js';
import { type Survey, survey } from './survey.js';
import { explainEach, queriesIn } from './workload.js';

export const ADVICE_LAYOUT = {
  TABNAME: VARCHAR,
  COLUMNS: VARCHAR,
  FINDING: VARCHAR,
  QERROR: DOUBLE,
  QERROR_AFTER: DOUBLE,
  STATEMENT: VARCHAR,
};

type AdviceRow = ResultRow<typeof ADVICE_LAYOUT>;

export interface AdviceRequest {
  readonly apply: boolean;
  /** The name of a table of queries. */
  readonly queries: string | null;
}

const SUBJECT = 'Advice';
/** A planner that is off by less than this is right for now. */
const NEAR_ENOUGH = 2;

async function plansOf(stats: StatisticsContext, { queries }: AdviceRequest): Promise<Plan[]> {
  const planner = requirePlanner(stats, SUBJECT);
  if (queries === null) return [];
  return [...(await explainEach(stats, planner, await queriesIn(stats, planner, queries))).values()];
}

function rowOf({ stats, planner, table }: Survey, { finding, before, after, remedy }: Treatment): AdviceRow {
  const { dialect } = stats.engine;
  const { columns, text, expected = 1 } = finding;
  const measured = Math.max(1, ...before);
  const isForecast = measured <= NEAR_ENOUGH && expected > measured;
  const notes = [
    ...(isForecast ? ['The planner is right for now, and the q-error is that to expect after an ANALYZE.'] : []),
    ...(!remedy && finding.remedies.length > 0 ? ['No remedy helped.'] : []),
  ];
  const { settings } = planner;
  const statements =
    remedy?.length === 0 ? [settings.analysis(table)] : remedy?.map((each) => settings.statement(table, each));
  return {
    TABNAME: db2Name(dialect, table.name),
    COLUMNS: columns.map((name) => db2Name(dialect, name)).join(', '),
    FINDING: [text, ...notes].join(' '),
    QERROR: Number(rounded(isForecast ? expected : measured, 3)),
    QERROR_AFTER: after ? Number(rounded(Math.max(1, ...after), 3)) : null,
    STATEMENT: statements?.join('; ') ?? null,
  };
}

/** The catalogs that advice may change. Before PostgreSQL 18, analysing a table would overwrite a locked partition. */
async function changeable(stats: StatisticsContext, whole: StoredTable): Promise<CatalogStatistics[]> {
  const catalogs = await catalogsToChange(stats, whole, { force: false, partitions: true });
  return catalogs.length > whole.partitions.length
    ? catalogs
    : catalogs.filter(({ table }) => table.partitions.length === 0);
}

/** All is found before anything is changed, since analysing a table may analyse its partitions. */
async function advise(
  stats: StatisticsContext,
  whole: StoredTable,
  apply: boolean,
  plans: readonly Plan[],
): Promise<AdviceRow[]> {
  const planner = requirePlanner(stats, SUBJECT);
  const catalogs = apply ? await changeable(stats, whole) : [];
  const cases: { found: Survey; treatments: Treatment[] }[] = [];
  for (const table of await withPartitions(stats, whole)) {
    stats.progress(`examining ${showTable(table)}`);
    const found = await survey(stats, planner, table, plans);
    const treatments: Treatment[] = [];
    for (const finding of [...(await columnFindings(found)), ...(await groupFindings(found))]) {
      treatments.push(new Treatment(finding, await found.prober.errors(finding.probes)));
    }
    // The listed values are large, and have served.
    if (treatments.length > 0) cases.push({ found: { ...found, columns: [] }, treatments });
  }
  for (const { found, treatments } of cases.toReversed()) {
    const catalog = catalogs.find(({ table }) => table.id === found.table.id);
    if (!catalog) continue;
    stats.progress(`applying advice to ${showTable(found.table)}`);
    await catalog.observe();
    await treat(found, treatments);
  }
  return cases.flatMap(({ found, treatments }) => treatments.map((treatment) => rowOf(found, treatment)));
}

function summarised(stats: StatisticsContext, rows: AdviceRow[], { apply }: AdviceRequest): AdviceRow[] {
  const remedies = rows.filter(({ STATEMENT }) => STATEMENT !== null).length;
  if (rows.length === 0) stats.notice('Found no estimate that needs a remedy.');
  else if (remedies > 0 && !apply)
    stats.notice('Nothing was changed. To run the statements and ANALYZE, pass apply => TRUE.');
  else if (remedies > 0) stats.notice(`Applied ${counted(remedies, 'remedy', 'remedies')}. RESET_ADVICE undoes that.`);
  return rows;
}

export function adviseTable(
  stats: StatisticsContext,
  table: StoredTable,
  request: AdviceRequest,
): Promise<AdviceRow[]> {
  return impatiently(stats, async () =>
    summarised(stats, await advise(stats, table, request.apply, await plansOf(stats, request)), request),
  );
}

/** Call outside a transaction. Each table gets one of its own. */
export async function adviseSchema(
  stats: StatisticsContext,
  schema: SchemaRef,
  request: AdviceRequest,
): Promise<AdviceRow[]> {
  const plans = await retryingConflicts(stats.engine, () => plansOf(stats, request));
  const perTable = await forEachTable(stats, schema, (table) => advise(stats, table, request.apply, plans));
  return summarised(stats, perTable.flat(), request);
}

/** The planner forgets a setting only at its next analysis, so that is run too. */
export function resetAdvice(stats: StatisticsContext, whole: StoredTable): Promise<void> {
  const planner = requirePlanner(stats, SUBJECT);
  return impatiently(stats, async () => {
    let undone = 0;
    for (const catalog of await changeable(stats, whole)) {
      const statements = await (await AppliedAdvice.open(stats, planner, catalog.table)).reset();
      if (statements.length === 0) continue;
      for (const statement of statements) stats.notice(`Ran ${statement}`);
      undone += statements.length;
      await catalog.observe();
      await planner.analyze(catalog.table);
    }
    if (undone === 0) stats.notice(`${showTable(whole)} has no advice to undo.`);
  });
}
