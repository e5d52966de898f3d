// The text of MONREPORT's reports.
import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '../../base/collections.js';
import { cancelled, EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { ResultSet } from '../../engines/types.js';
import { known } from './known.js';

const MOST_STATEMENTS = 10;
const LONGEST_VALUE = 500;

/** Each row as lines of a label and a value, without what is NULL. */
function section(title: string, { columns, rows }: ResultSet): string[] {
  const width = Math.max(...columns.map(({ name }) => name.length));
  const records = rows.flatMap((row) => [
    ...columns.flatMap(({ name }, at) =>
      row[at] === null
        ? []
        : `  ${name.padEnd(width)}  ${String(row[at]).replace(/\s+/g, ' ').slice(0, LONGEST_VALUE)}`,
    ),
    '',
  ]);
  return [title, ...(rows.length > 0 ? records : ['  None', ''])];
}

/** The totals, or their change over so many seconds. */
async function activity({ engine, signal }: Context, what: string, seconds: number): Promise<string[]> {
  const { counters } = await engine.inspection();
  if (!counters) return [];
  const before = await known(engine, what, counters);
  if (seconds === 0) return section('Totals', before);
  await sleep(1000 * seconds, undefined, { signal }).catch(() => Promise.reject(cancelled()));
  const [after] = (await known(engine, what, counters)).rows;
  const changes = after.map((value, at) => Number(value) - Number(before.rows[0][at]));
  return section(`Change over ${counted(seconds, 'second')}`, { ...before, rows: [changes] });
}

function byState({ rows }: ResultSet): string[] {
  const states = [...groupBy(rows, ([, state]) => String(state))];
  return ['Summary', ...states.map(([state, own]) => `  ${counted(own.length, 'connection')}: ${state}`), ''];
}

const firstOf = ({ columns, rows }: ResultSet): ResultSet => ({ columns, rows: rows.slice(0, MOST_STATEMENTS) });

export interface MonitorRequest {
  readonly monitoring_interval?: number;
  readonly application_handle?: number | null;
  readonly section_type?: string | null;
}

const BODIES = {
  async DBSUMMARY(context: Context, { monitoring_interval = 0 }: MonitorRequest) {
    const { engine } = context;
    const changes = await activity(context, 'DBSUMMARY', monitoring_interval);
    return [...changes, ...section('Now', await known(engine, 'DBSUMMARY', (await engine.inspection()).gauges))];
  },
  async CONNECTION(context: Context, { monitoring_interval = 0, application_handle = null }: MonitorRequest) {
    const { connections } = await context.engine.inspection();
    const changes = connections ? await activity(context, 'CONNECTION', monitoring_interval) : [];
    const { columns, rows } = await known(context.engine, 'CONNECTION', connections);
    const chosen = {
      columns,
      rows: rows.filter(([handle]) => application_handle === null || handle === application_handle),
    };
    return [...changes, ...byState(chosen), ...section('Connections', chosen)];
  },
  async CURRENTAPPS({ engine }: Context) {
    const connections = await known(engine, 'CURRENTAPPS', (await engine.inspection()).connections);
    return [...byState(connections), ...section('Connections', connections)];
  },
  async CURRENTSQL({ engine }: Context) {
    return section(
      'Longest running',
      firstOf(await known(engine, 'CURRENTSQL', (await engine.inspection()).runningStatements)),
    );
  },
  async LOCKWAIT({ engine }: Context) {
    return section('Waits', await known(engine, 'LOCKWAIT', (await engine.inspection()).lockWaits));
  },
  async PKGCACHE({ engine }: Context, { section_type }: MonitorRequest) {
    const { cachedStatements } = await engine.inspection();
    const query = await cachedStatements?.();
    if (cachedStatements && !query) {
      throw new EspalierError('NOT_SUPPORTED', 'This report needs the extension pg_stat_statements in this database.');
    }
    const statements = firstOf(await known(engine, 'PKGCACHE', query));
    // No engine has static SQL.
    return section('Most time in all', section_type === 'S' ? { ...statements, rows: [] } : statements);
  },
};

export type ReportName = keyof typeof BODIES;

export async function report(context: Context, name: ReportName, request: MonitorRequest): Promise<{ TEXT: string }[]> {
  const body = await BODIES[name](context, request);
  const heading = [
    `MONREPORT.${name}`,
    `Database: ${await databaseName(context)}`,
    `Time: ${new Date().toISOString()}`,
    '',
  ];
  return [...heading, ...body.slice(0, -1)].map((TEXT) => ({ TEXT }));
}

async function databaseName({ engine }: Context): Promise<string> {
  return String((await known(engine, 'its name', (await engine.inspection()).databaseName)).rows[0][0]);
}
