// A lock puts the threshold for automatic analysis out of reach. `autovacuum_enabled` would stop vacuuming as well.
import type { Engine } from '../../engine.js';
import type { StoredTable } from '../../statistics/index.js';
import { postgresDialect as dialect } from '../dialect.js';

const OUT_OF_REACH = ['autovacuum_analyze_threshold=2147483647', 'autovacuum_analyze_scale_factor=100'];
const OPTION = /^(autovacuum_analyze_(?:threshold|scale_factor))=(.*)$/;

/** For a table `c`. */
const isHeld = `coalesce(c.reloptions @> '{${OUT_OF_REACH}}', false)`;

/** A partitioned table takes no options, and is never analysed automatically. */
async function stateOf(
  engine: Engine,
  table: StoredTable,
): Promise<{ alter?: string; held: boolean; options: string[] }> {
  const [[kind, held, options]] = await engine.query(
    `SELECT relkind::text, ${isHeld}, coalesce(reloptions, '{}') FROM pg_catalog.pg_class AS c WHERE oid = ${table.id}`,
  );
  const alter = `ALTER ${kind === 'm' ? 'MATERIALIZED VIEW' : 'TABLE'} ${dialect.table(table)}`;
  const own = (options as string[]).filter((option) => OPTION.test(option));
  return { alter: kind === 'p' ? undefined : alter, held: held === true, options: own };
}

/** Gives the table's own settings, which it replaces. */
export async function holdAnalyze(engine: Engine, table: StoredTable): Promise<string> {
  const { alter, held, options } = await stateOf(engine, table);
  if (alter) await engine.query(`${alter} SET (${OUT_OF_REACH})`);
  return held ? '' : options.join(',');
}

export async function releaseAnalyze(engine: Engine, table: StoredTable, earlier = ''): Promise<void> {
  const { alter, held } = await stateOf(engine, table);
  if (!held) return;
  const settings = earlier.split(',').flatMap((option) => {
    const [, name, value] = OPTION.exec(option) ?? [];
    return name ? `, SET (${name} = ${dialect.text(value)})` : [];
  });
  await engine.query(
    `${alter} RESET (${OUT_OF_REACH.map((option) => option.replace(OPTION, '$1'))})${settings.join('')}`,
  );
}
