import type { Engine } from '../../engine.js';
import type { StoredTable } from '../../statistics/index.js';
import type { ColumnGroup, GroupStatistic, PlannerSetting, PlannerSettings } from '../../statistics/planner.js';
import { postgresDialect as dialect } from '../dialect.js';
import { optionIn } from './tables.js';

const THRESHOLD = 'autovacuum_analyze_scale_factor';
const GROUP_STATISTICS: Readonly<Record<string, GroupStatistic>> = { d: 'ndistinct', f: 'dependencies', m: 'mcv' };

const option = (name: string, value: number | null): string =>
  value === null ? `RESET (${name})` : `SET (${name} = ${value})`;

function statement(table: StoredTable, setting: PlannerSetting): string {
  if (setting.kind === 'group') {
    const name = dialect.table({ schema: table.schema, name: setting.name });
    if (!setting.value) return `DROP STATISTICS IF EXISTS ${name}`;
    const { keys, kinds, target } = setting.value;
    const create = `CREATE STATISTICS ${name}${keys.length > 1 ? ` (${kinds.join(', ')})` : ''} ON ${keys.join(', ')} FROM ${dialect.table(table)}`;
    return target ? `${create}; ALTER STATISTICS ${name} SET STATISTICS ${target}` : create;
  }
  const isParent = table.partitions.length > 0;
  const alter = `ALTER TABLE ${isParent ? 'ONLY ' : ''}${dialect.table(table)}`;
  if (setting.kind === 'threshold') return `${alter} ${option(THRESHOLD, setting.value)}`;
  const change =
    setting.kind === 'target'
      ? `SET STATISTICS ${setting.value ?? -1}`
      : option(isParent ? 'n_distinct_inherited' : 'n_distinct', setting.value);
  return `${alter} ALTER COLUMN ${dialect.identifier(setting.column)} ${change}`;
}

export function postgresSettings(engine: Engine): PlannerSettings {
  async function groups(table: StoredTable): Promise<Map<string, ColumnGroup>> {
    const rows = await engine.query(`
      SELECT stxname, stxkind::text[], nullif(stxstattarget, -1), coalesce(pg_get_statisticsobjdef_expressions(oid), '{}'),
        ARRAY(SELECT attname::text FROM pg_catalog.pg_attribute WHERE attrelid = stxrelid AND attnum = ANY (stxkeys) ORDER BY attnum)
      FROM pg_catalog.pg_statistic_ext WHERE stxrelid = ${table.id} ORDER BY 1`);
    return new Map(
      rows.map(([name, kinds, target, expressions, columns]) => {
        const keys = [...(columns as string[]).map(dialect.identifier), ...(expressions as string[])];
        const known = (kinds as string[]).flatMap((kind) => GROUP_STATISTICS[kind] ?? []);
        return [String(name), { keys, kinds: known, target: target === null ? undefined : Number(target) }];
      }),
    );
  }

  async function current(table: StoredTable, setting: PlannerSetting): Promise<PlannerSetting> {
    if (setting.kind === 'group') return { ...setting, value: (await groups(table)).get(setting.name) ?? null };
    const distinct = optionIn('attoptions', table.partitions.length > 0 ? 'n_distinct_inherited' : 'n_distinct');
    const [[value = null] = []] = await engine.query(
      setting.kind === 'threshold'
        ? `SELECT ${optionIn('reloptions', THRESHOLD)} FROM pg_catalog.pg_class WHERE oid = ${table.id}`
        : `SELECT ${setting.kind === 'target' ? 'nullif(attstattarget, -1)' : distinct}
          FROM pg_catalog.pg_attribute WHERE attrelid = ${table.id} AND attname = ${dialect.text(setting.column)}`,
    );
    return { ...setting, value: value === null ? null : Number(value) };
  }

  return { current, groups, statement, analysis: (table) => `ANALYZE ${dialect.table(table)}` };
}
