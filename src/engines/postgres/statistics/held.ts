// What the planner holds, in DBMS_STATS's terms.
import type { Engine } from '../../engine.js';
import {
  densityOf,
  type Figures,
  type PlannerColumn,
  type StatisticsEntry,
  UNKNOWN,
} from '../../statistics/entries.js';
import type { StoredIndex, StoredTable } from '../../statistics/index.js';
import { FIGURE_VIEWS, VIEWS } from '../../statistics/views.js';
import { postgresDialect as dialect } from '../dialect.js';
import { standingFor } from './columns.js';
import { PLANNER_FIGURES } from './views.js';
import { DISTRIBUTION, type Planned } from './writers.js';

/** An index's key starts with its OID. */
export const plannedIndex = ({ schema }: StoredTable, { name, key }: StoredIndex): Planned => ({
  schema,
  name,
  id: key.split(' ')[0],
});

/** By the column's position. A partitioned table has only inherited statistics. */
export async function columnsHeld(engine: Engine, { schema, name, id }: Planned): Promise<Map<number, PlannerColumn>> {
  const [[present]] = await engine.query(
    "SELECT array_agg(attname::text) FROM pg_catalog.pg_attribute WHERE attrelid = 'pg_catalog.pg_stats'::regclass",
  );
  const parts = Object.keys(DISTRIBUTION).filter((part) => (present as string[]).includes(part));
  const rows = await engine.query(`
    SELECT a.attnum, format_type(a.atttypid, a.atttypmod), p.null_frac, p.n_distinct, p.avg_width,
      ${parts.map((part) => `p.${part}::text`).join(', ')}
    FROM (SELECT * FROM pg_catalog.pg_stats WHERE schemaname = ${dialect.text(schema)} AND tablename = ${dialect.text(name)}
      AND inherited = (SELECT relkind = 'p' FROM pg_catalog.pg_class WHERE oid = ${id})) AS p,
    LATERAL (SELECT * FROM pg_catalog.pg_attribute WHERE attrelid = ${id} AND attname = p.attname OFFSET 0) AS a`);
  return new Map(
    rows.map(([position, type, nullShare, distinct, width, ...cells]) => {
      const distribution = Object.fromEntries(
        parts.flatMap((part, i) => (cells[i] === null ? [] : [[part, String(cells[i])]])),
      );
      const numbers = { nullShare: Number(nullShare), distinct: Number(distinct), width: Number(width) };
      return [Number(position), { standsFor: {}, type: String(type), ...numbers, distribution }];
    }),
  );
}

/** The entries, where those of indexes have what the planner holds for their expressions. */
export async function withExpressions(
  engine: Engine,
  table: StoredTable,
  entries: readonly StatisticsEntry[],
): Promise<StatisticsEntry[]> {
  const completed: StatisticsEntry[] = [];
  for (const entry of entries) {
    const index = entry.kind === 'I' ? table.indexes.find(({ key }) => key === entry.key) : undefined;
    const held = index && index.expressions?.length !== 0 && (await columnsHeld(engine, plannedIndex(table, index)));
    completed.push(held ? { ...entry, detail: { expressions: Object.fromEntries(held) } } : entry);
  }
  return completed;
}

/** An entry for each object that it knows anything of. */
export async function entriesHeld(engine: Engine, table: StoredTable): Promise<StatisticsEntry[]> {
  const held = await columnsHeld(engine, table);
  const byKey = new Map(table.columns.map(({ key, planning }) => [key, held.get(Number(planning?.position))]));
  const entries: StatisticsEntry[] = [];
  for (const view of FIGURE_VIEWS) {
    const { kind, figures: shown } = VIEWS[view];
    const names = Object.values(shown);
    const sql = `SELECT object_key, ${names} FROM (${PLANNER_FIGURES[view]}) AS o WHERE table_id = ${table.id}`;
    for (const [key, ...cells] of await engine.query(sql)) {
      if (cells.every((cell) => cell === UNKNOWN)) continue;
      const figures: Figures = Object.fromEntries(
        names.map((name, i) => [name, cells[i] === null ? null : Number(cells[i])]),
      );
      const column = kind === 'C' ? byKey.get(String(key)) : undefined;
      entries.push({
        kind,
        key: String(key),
        figures: column ? { ...figures, density: densityOf(Number(figures.distcnt)) } : figures,
        detail: column ? { planner: { ...column, standsFor: standingFor(figures) } } : {},
      });
    }
  }
  return withExpressions(engine, table, entries);
}
