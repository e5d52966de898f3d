import { groupBy } from '../../../base/collections.js';
import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../engine.js';
import {
  densityOf,
  type Figure,
  type Figures,
  isKnown,
  type PlannerColumn,
  type StatisticsEntry,
  UNKNOWN,
} from '../../statistics/entries.js';
import type { Measured, Planner, StoredColumn, StoredTable } from '../../statistics/index.js';
import { VIEW_NAMES, VIEWS } from '../../statistics/views.js';
import { postgresDialect as dialect } from '../dialect.js';
import { columnMeasured, columnToHold, standingFor } from './columns.js';
import { holdAnalyze, isHeld, releaseAnalyze } from './hold.js';
import { microsOf } from './stores.js';
import { COLUMN_KEY, familyOf, USER_TABLES } from './tables.js';
import { OF_TABLE, PLANNER_FIGURES } from './views.js';
import { catalogWriter, DISTRIBUTION, functionWriter, type PlannerWriter, requireSoundLists } from './writers.js';

const WITH_RESTORE_FUNCTIONS = 180_000;
const VERSION = "current_setting('server_version_num')::int4";

export class PostgresPlanner implements Planner {
  constructor(private readonly engine: Engine) {}

  async read(table: StoredTable): Promise<{ entries: StatisticsEntry[]; since?: number }> {
    const held = await this.columnsHeld(table);
    const entries: StatisticsEntry[] = [];
    for (const view of VIEW_NAMES) {
      const { kind, figures: shown } = VIEWS[view];
      const names = Object.values(shown);
      const sql = `SELECT object_key, ${names} FROM (${PLANNER_FIGURES[view]}) AS o WHERE table_id = ${table.id}`;
      for (const [key, ...cells] of await this.engine.query(sql)) {
        if (cells.every((cell) => cell === UNKNOWN)) continue;
        const figures: Figures = Object.fromEntries(
          names.map((name, i) => [name, cells[i] === null ? null : Number(cells[i])]),
        );
        const column = kind === 'C' ? held.get(String(key)) : undefined;
        entries.push({
          kind,
          key: String(key),
          figures: column ? { ...figures, density: densityOf(Number(figures.distcnt)) } : figures,
          detail: column ? { planner: { ...column, standsFor: standingFor(figures) } } : {},
        });
      }
    }
    const analysed = `greatest(pg_stat_get_last_analyze_time(${table.id}), pg_stat_get_last_autoanalyze_time(${table.id}))`;
    const [[since]] = await this.engine.query(`SELECT ${microsOf(analysed)}`);
    return { entries, since: since === null ? undefined : Number(since) };
  }

  async steer(
    table: StoredTable,
    entries: readonly StatisticsEntry[],
    rows: number,
    restated: readonly Figure[],
  ): Promise<StatisticsEntry[]> {
    const writer = await this.writer(table);
    if (!writer) {
      throw new EspalierError(
        'PERMISSION_DENIED',
        "Before PostgreSQL 18, setting the planner's statistics takes a superuser, who alone may update pg_class and pg_statistic. An owner can still gather and lock them, and set them in a user statistics table.",
      );
    }
    const steered = withPlanner(table, entries, (entry, { nativeType }) =>
      columnToHold(entry, nativeType, rows, restated),
    );
    for (const { detail } of steered) if (detail.planner) await requireSoundLists(this.engine, table, detail.planner);
    await this.write(writer, table, steered);
    return steered;
  }

  /** ANALYZE finds the distributions, from a sample of its own. Our exact figures then replace its estimates. */
  async refresh(table: StoredTable, { entries, rows, buckets }: Measured): Promise<StatisticsEntry[]> {
    const writer = await this.writer(table);
    const columns = table.columns.filter(({ key }) => buckets.has(key));
    const onlyWayToCount = !writer && columns.length === 0 && entries.some(({ kind }) => kind === 'T');
    for (const [target, group] of groupBy(onlyWayToCount ? table.columns : columns, ({ key }) => buckets.get(key))) {
      await this.analyze(table, group, target);
    }
    const held = await this.columnsHeld(table);
    const refreshed = withPlanner(table, entries, ({ figures }, { key, nativeType }) =>
      columnMeasured(figures, nativeType, rows, held.get(key), buckets.get(key) !== 1),
    );
    if (writer) await this.write(writer, table, refreshed);
    return refreshed;
  }

  hold(table: StoredTable): Promise<string> {
    return holdAnalyze(this.engine, table);
  }

  release(table: StoredTable, held: string | undefined): Promise<void> {
    return releaseAnalyze(this.engine, table, held);
  }

  async refreshSystemTables(): Promise<void> {
    // For anyone else, ANALYZE would skip them with a mere warning.
    const [[mayAnalyze, tables]] = await this.engine.query(`
      SELECT (SELECT pg_has_role(datdba, 'USAGE') FROM pg_catalog.pg_database WHERE datname = current_database()),
        string_agg('pg_catalog.' || relname, ', ')
      FROM pg_catalog.pg_class WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind = 'r'
        AND (NOT relisshared OR pg_has_role(relowner, 'USAGE'))`);
    if (!mayAnalyze) {
      throw new EspalierError(
        'PERMISSION_DENIED',
        "Analysing the system catalog takes the rights of the database's owner.",
      );
    }
    await this.engine.query(`ANALYZE ${tables}`);
  }

  /** Takes the lock that ANALYZE takes, so that an automatic one cannot finish after us. */
  private async writer(table: StoredTable): Promise<PlannerWriter | undefined> {
    const [[version, mayWrite, kind]] = await this.engine.query(`
      SELECT ${VERSION}, has_table_privilege('pg_catalog.pg_statistic', 'UPDATE'), relkind::text
      FROM pg_catalog.pg_class WHERE oid = ${table.id}`);
    if (kind !== 'm') await this.engine.query(`LOCK TABLE ONLY ${dialect.table(table)} IN SHARE UPDATE EXCLUSIVE MODE`);
    if (Number(version) >= WITH_RESTORE_FUNCTIONS) return functionWriter(this.engine);
    return mayWrite ? catalogWriter(this.engine) : undefined;
  }

  private async write(writer: PlannerWriter, table: StoredTable, entries: readonly StatisticsEntry[]): Promise<void> {
    for (const { kind, key, figures, detail } of entries) {
      const { name } = (kind === 'C' ? table.columns : table.indexes).find((part) => part.key === key) ?? table;
      if (kind === 'C') await writer.column(table, name, detail.planner);
      else if (figures.numrows !== null)
        await writer.rows(table, name, isKnown(figures.numrows) ? figures.numrows : UNKNOWN);
    }
    await writer.replan(table);
  }

  private async analyze(
    table: StoredTable,
    columns: readonly StoredColumn[],
    target: number | undefined,
  ): Promise<void> {
    const [[version, usual, anyHeld]] = await this.engine.query(`
      SELECT ${VERSION}, current_setting('default_statistics_target'),
        EXISTS (SELECT FROM pg_catalog.pg_class AS c WHERE oid IN ${familyOf(table.id)} AND oid <> ${table.id} AND ${isHeld})`);
    const only = Number(version) >= WITH_RESTORE_FUNCTIONS && table.partitions.length > 0;
    // Without ONLY, it would overwrite the figures of a partition that is locked.
    if (anyHeld && !only) return;
    // Only an ANALYZE without a column list resets the count of changes that triggers an automatic one.
    const list =
      columns.length < table.columns.length ? `(${columns.map(({ name }) => dialect.identifier(name))})` : '';
    const setTarget = (value: unknown): string => `SET LOCAL default_statistics_target = ${Number(value)}`;
    await this.engine.query(
      `${setTarget(target ?? usual)}; ANALYZE ${only ? 'ONLY ' : ''}${dialect.table(table)} ${list}; ${setTarget(usual)}`,
    );
  }

  /** By column key. */
  private async columnsHeld(table: StoredTable): Promise<Map<string, PlannerColumn>> {
    const [[present]] = await this.engine.query(
      "SELECT array_agg(attname::text) FROM pg_catalog.pg_attribute WHERE attrelid = 'pg_catalog.pg_stats'::regclass",
    );
    const names = Object.keys(DISTRIBUTION).filter((name) => (present as string[]).includes(name));
    const rows = await this.engine.query(`
      SELECT ${COLUMN_KEY}, format_type(a.atttypid, a.atttypmod), p.null_frac, p.n_distinct, p.avg_width,
        ${names.map((name) => `p.${name}::text`).join(', ')}
      FROM ${USER_TABLES} JOIN pg_catalog.pg_attribute AS a ON a.attrelid = c.oid
      JOIN pg_catalog.pg_stats AS p ON ${OF_TABLE} AND p.attname = a.attname WHERE c.oid = ${table.id}`);
    return new Map(
      rows.map(([key, type, nullShare, distinct, width, ...cells]) => {
        const distribution = Object.fromEntries(
          names.flatMap((name, i) => (cells[i] === null ? [] : [[name, String(cells[i])]])),
        );
        const numbers = { nullShare: Number(nullShare), distinct: Number(distinct), width: Number(width) };
        return [String(key), { standsFor: {}, type: String(type), ...numbers, distribution }];
      }),
    );
  }
}

function withPlanner(
  table: StoredTable,
  entries: readonly StatisticsEntry[],
  toHold: (entry: StatisticsEntry, column: StoredColumn) => PlannerColumn | undefined,
): StatisticsEntry[] {
  return entries.map((entry) => {
    const column = entry.kind === 'C' && table.columns.find(({ key }) => key === entry.key);
    return column ? { ...entry, detail: { ...entry.detail, planner: toHold(entry, column) } } : entry;
  });
}
