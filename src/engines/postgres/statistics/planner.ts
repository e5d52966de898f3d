import { groupBy } from '../../../base/collections.js';
import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../engine.js';
import { isKnown, type PlannerColumn, type StatisticsEntry, UNKNOWN } from '../../statistics/entries.js';
import type { StoredColumn, StoredIndex, StoredTable } from '../../statistics/index.js';
import type { Explainer, Measured, Planner, PlannerSettings, Steering } from '../../statistics/planner.js';
import { postgresDialect as dialect } from '../dialect.js';
import { withSettings } from '../transaction.js';
import { analysedAt } from './activity.js';
import { columnMeasured, columnToHold } from './columns.js';
import { postgresExplainer } from './explain.js';
import { fitted } from './fit.js';
import { columnsHeld, entriesHeld, plannedIndex, withExpressions } from './held.js';
import { holdAnalyze, releaseAnalyze } from './hold.js';
import { padTable } from './padding.js';
import { postgresSettings } from './settings.js';
import { catalogWriter, functionWriter, type PlannerWriter } from './writers.js';

/** From this version, an owner can write statistics, and can analyse a partitioned table without its partitions. */
const OPEN_STATISTICS = 180_000;

const partCount = (column: PlannerColumn): number => Object.keys(column.distribution).length;

export class PostgresPlanner implements Planner {
  readonly settings: PlannerSettings;
  readonly explainer: Explainer;
  private server?: { readonly isOpen: boolean; readonly writer?: PlannerWriter };

  constructor(private readonly engine: Engine) {
    this.settings = postgresSettings(engine);
    this.explainer = postgresExplainer(engine);
  }

  read(table: StoredTable): Promise<StatisticsEntry[]> {
    return entriesHeld(this.engine, table);
  }

  async analysedAt(table: StoredTable): Promise<number | undefined> {
    const [[micros]] = await this.engine.query(`SELECT pg_stat_clear_snapshot(); SELECT ${analysedAt(table.id)}`);
    return micros === null ? undefined : Number(micros);
  }

  async canSteer(): Promise<boolean> {
    return (await this.describeServer()).writer !== undefined;
  }

  /** A materialized view takes no LOCK. */
  async lock(table: StoredTable): Promise<void> {
    const [[kind]] = await this.engine.query(`SELECT relkind::text FROM pg_catalog.pg_class WHERE oid = ${table.id}`);
    if (kind !== 'm') await this.engine.query(`LOCK TABLE ONLY ${dialect.table(table)} IN SHARE UPDATE EXCLUSIVE MODE`);
  }

  async steer(table: StoredTable, entries: readonly StatisticsEntry[], how: Steering): Promise<StatisticsEntry[]> {
    const { writer } = await this.describeServer();
    if (!writer) {
      throw new EspalierError(
        'PERMISSION_DENIED',
        "Before PostgreSQL 18, setting the planner's statistics takes a superuser, who alone may update pg_class and pg_statistic. An owner can still gather and lock them, set them in a user statistics table, and apply the remedies of ADVISE_TABLE_STATS.",
      );
    }
    const columns = new Map(table.columns.map((column) => [column.key, column]));
    const steered: StatisticsEntry[] = [];
    for (const entry of entries) {
      const column = entry.kind === 'C' ? columns.get(entry.key) : undefined;
      const index = entry.kind === 'I' ? table.indexes.find(({ key }) => key === entry.key) : undefined;
      if (index) await this.steerExpressions(writer, table, index, entry, how);
      steered.push(column ? await this.steeredColumn(table, column, entry, how) : entry);
    }
    await this.write(writer, table, steered, how.atItsPages || table.pages === 0);
    return steered;
  }

  async propose(table: StoredTable, measured: Measured): Promise<StatisticsEntry[]> {
    const held = await columnsHeld(this.engine, table);
    const columns = new Map(table.columns.map((column) => [column.key, column]));
    const entries = measured.entries.map((entry) => {
      const column = entry.kind === 'C' && columns.get(entry.key);
      if (!column) return entry;
      const planner = columnMeasured(entry, column, measured, held.get(Number(column.planning?.position)));
      return { ...entry, detail: { ...entry.detail, planner } };
    });
    return withExpressions(this.engine, table, entries);
  }

  /** ANALYZE finds the rows' physical order, the elements of arrays and extended statistics, from a sample of its own. */
  async publish(table: StoredTable, measured: Measured): Promise<StatisticsEntry[]> {
    const { isOpen, writer } = await this.describeServer();
    const { entries, buckets, partitions } = measured;
    const columns = table.columns.filter(({ key }) => buckets.has(key));
    const onlyWayToCount = !writer && columns.length === 0 && entries.some(({ kind }) => kind === 'T');
    if (partitions === 'covered' || (partitions === 'spared' && isOpen)) {
      const byTarget = groupBy(onlyWayToCount ? table.columns : columns, ({ key }) => buckets.get(key));
      for (const [target, group] of byTarget) await this.analyzeColumns(table, group, target);
    }
    const proposed = await this.propose(table, measured);
    if (writer) await this.write(writer, table, proposed, false);
    return proposed;
  }

  analyze(table: StoredTable): Promise<void> {
    return this.analyzeColumns(table, table.columns, undefined);
  }

  pad(table: StoredTable, pages: number): Promise<boolean> {
    return padTable(this.engine, table, pages);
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

  private async describeServer(): Promise<NonNullable<PostgresPlanner['server']>> {
    if (this.server) return this.server;
    const [[isOpen, mayWrite]] =
      await this.engine.query(`SELECT current_setting('server_version_num')::int4 >= ${OPEN_STATISTICS},
      has_table_privilege('pg_catalog.pg_statistic', 'UPDATE')`);
    const writer = isOpen ? functionWriter(this.engine) : mayWrite ? catalogWriter(this.engine) : undefined;
    this.server = { isOpen: isOpen === true, writer };
    return this.server;
  }

  private async steeredColumn(
    table: StoredTable,
    column: StoredColumn,
    entry: StatisticsEntry,
    { rows, restated = [], unfit }: Steering,
  ): Promise<StatisticsEntry> {
    const given = entry.detail.planner;
    const fit = given && (await fitted(this.engine, table, column, given));
    if (given && fit && partCount(fit) < partCount(given)) unfit(column.name);
    const planner = columnToHold(entry.figures, fit, column.nativeType, rows, restated);
    return { ...entry, detail: { ...entry.detail, planner } };
  }

  /** An entry that says nothing of the expressions leaves them alone. */
  private async steerExpressions(
    writer: PlannerWriter,
    table: StoredTable,
    index: StoredIndex,
    { detail: { expressions } }: StatisticsEntry,
    { unfit }: Steering,
  ): Promise<void> {
    if (!expressions || index.expressions?.length === 0) return;
    const relation = plannedIndex(table, index);
    const keys = await this.engine.query(`SELECT attnum, attname, format_type(atttypid, atttypmod)
      FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_index ON indexrelid = attrelid AND indkey[attnum - 1] = 0
      WHERE attrelid = ${relation.id}`);
    const held = new Map<string, PlannerColumn | undefined>();
    for (const [position, name, type] of keys) {
      const [given, key] = [expressions[String(position)], { name: String(name), nativeType: String(type) }];
      const fit = given && (await fitted(this.engine, relation, key, given));
      if (given && partCount(fit) < partCount(given)) unfit(index.name);
      held.set(key.name, fit);
    }
    await writer.columns(relation, held);
  }

  private async write(
    writer: PlannerWriter,
    table: StoredTable,
    entries: readonly StatisticsEntry[],
    atItsPages: boolean,
  ): Promise<void> {
    const names = new Map(table.columns.map(({ key, name }) => [key, name]));
    const columns = new Map<string, PlannerColumn | undefined>();
    for (const { kind, key, figures, detail } of entries) {
      const { numrows, numblks } = figures;
      const index = kind === 'I' ? table.indexes.find((candidate) => candidate.key === key) : undefined;
      if (kind === 'C') columns.set(String(names.get(key)), detail.planner);
      else if (numrows !== null) {
        const pages = atItsPages && isKnown(numblks) && numblks < 2 ** 31 ? numblks : undefined;
        await writer.rows(index ? plannedIndex(table, index) : table, isKnown(numrows) ? numrows : UNKNOWN, pages);
      }
    }
    await writer.columns(table, columns);
    await writer.replan(table);
  }

  private async analyzeColumns(table: StoredTable, columns: readonly StoredColumn[], target?: number): Promise<void> {
    const { isOpen, writer } = await this.describeServer();
    // ANALYZE writes its row count in place. If the row is one that this transaction made, a rollback undoes that too.
    // Resetting an option that does not exist makes such a row, and changes nothing.
    await (writer?.replan(table) ?? this.engine.query(`ALTER TABLE ONLY ${dialect.table(table)} RESET (espalier)`));
    const only = table.partitions.length > 0 && isOpen;
    // Only an ANALYZE without a column list resets the count of changes that triggers an automatic one.
    const list =
      columns.length < table.columns.length ? `(${columns.map(({ name }) => dialect.identifier(name))})` : '';
    const analyze = () => this.engine.query(`ANALYZE ${only ? 'ONLY ' : ''}${dialect.table(table)} ${list}`);
    await (target ? withSettings(this.engine, { default_statistics_target: String(target) }, analyze) : analyze());
  }
}
