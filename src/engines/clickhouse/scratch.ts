// All that a call makes on its way is named after the call, so that others can tell whose it is and whether it is left over.

import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { asEspalierError } from '../../base/errors.js';
import { isRunning } from '../../base/processes.js';
import type { Relation } from '../types.js';
import type { ShardCluster } from './cluster.js';
import type { HttpConnection } from './connection.js';
import { queryCatalog, TOO_LARGE_TO_DROP } from './errors.js';
import type { Leftovers } from './leftovers.js';
import { qualified, text } from './literals.js';
import type { Replication } from './replication.js';

/** A call that has shown no sign of life for this long is taken for dead. */
export const LEASE_SECONDS = 60;

/** Starts the comment on the first column of each table that a call makes. */
export const STAMP = 'Espalier call';

const PREFIX = '_espalier_';
const SCRATCH_NAME = /^_espalier_([\da-f]{8}_\d+_[\da-f]{8})_(new|old|beat|journal|commit)\d*$/;
const SHARD_NAME = /^Distributed\(.*\b(_espalier_[\da-f]{8}_\d+_[\da-f]{8}_shard\d+)\b/s;
const PID_NAMESPACE = '/proc/self/ns/pid';

/** Equal for two processes only if one can look the other up by its id. */
const MACHINE = createHash('sha256')
  .update(hostname() + (existsSync(PID_NAMESPACE) ? readlinkSync(PID_NAMESPACE) : ''))
  .digest('hex')
  .slice(0, 8);

export interface Servers {
  readonly connection: HttpConnection;
  readonly cluster?: ShardCluster;
  readonly replication: Replication;
  readonly leftovers: Leftovers;
  /** Whether ClickHouse is recent enough to have Bool, Date32 and DateTime64. */
  readonly modern: boolean;
}

/** A table or view as the server lists it. */
export interface ListedTable extends Relation {
  /** With its arguments. */
  readonly engine: string;
  /** Differs between any two tables that calls wrote under one name. */
  readonly version: string;
  readonly isStamped: boolean;
  /** Seconds since it was created, by the server's clock. */
  readonly age: number;
}

export async function listTables(connection: HttpConnection, schema: string): Promise<ListedTable[]> {
  const rows = await queryCatalog(
    connection,
    `
    SELECT name, engine, engine_full, toString(cityHash64(create_table_query)),
      position(create_table_query, ${text(STAMP)}), now() - metadata_modification_time
    FROM system.tables WHERE database = ${text(schema)} ORDER BY name`,
  );
  return rows.map(([name, family, engine, version, stamp, age]) => ({
    schema,
    name: String(name),
    isView: String(family).endsWith('View'),
    engine: String(engine),
    version: String(version),
    isStamped: Number(stamp) > 0,
    age: Number(age),
  }));
}

export const newCallId = (): string => `${MACHINE}_${process.pid}_${randomBytes(4).toString('hex')}`;

export const scratchName = (call: string, role: string): string => `${PREFIX}${call}_${role}`;

export const isInternal = ({ name }: Relation): boolean => name.startsWith(PREFIX);

/** Shards have no owner: they belong to the Distributed table over them, which may be on another server. */
export const ownerOf = (name: string): string | undefined => SCRATCH_NAME.exec(name)?.[1];

export const roleOf = (name: string): string | undefined => SCRATCH_NAME.exec(name)?.[2];

/** The calls of this process that have begun to write and not yet ended. */
export const writingCalls = new Set<string>();

export function isAlive(call: string, own: readonly ListedTable[]): boolean {
  if (writingCalls.has(call)) return true;
  const [machine, pid] = call.split('_');
  if (machine === MACHINE && !isRunning(Number(pid))) return false;
  return own.some(({ age }) => age < LEASE_SECONDS);
}

/**
 * Shards go first, so that the table which names them is still there if some server is not.
 * What cannot be dropped now stays hidden, and a later call tries again.
 */
export async function dropScratch({ connection, cluster, leftovers }: Servers, table: ListedTable): Promise<void> {
  const shard = SHARD_NAME.exec(table.engine)?.[1];
  const isOwn = writingCalls.has(ownerOf(table.name) ?? '');
  let doomed = table;
  try {
    if (shard) {
      const holder = /^Distributed\('?(.*?)'?,/.exec(table.engine)?.[1];
      if (!cluster || cluster.name !== holder) {
        if (isOwn) leftovers.add(table, `A call with cluster=${holder} in its URL will drop it.`);
        return;
      }
      // Under this name it can no longer be published, should its call be alive after all.
      const name = table.name.replace('_new', '_old');
      if (name !== table.name)
        await connection.query(`RENAME TABLE ${qualified(table)} TO ${qualified({ ...table, name })}`);
      doomed = { ...table, name };
      await cluster.run(`DROP TABLE IF EXISTS ${qualified({ ...table, name: shard })}`);
    }
    await connection.query(`DROP TABLE IF EXISTS ${qualified(doomed)}`);
  } catch (error) {
    const { sqlstate, message } = asEspalierError(error);
    // With another call's table, any other failure may only mean that a third call was dropping it too.
    if (isOwn || sqlstate === TOO_LARGE_TO_DROP) leftovers.add(doomed, message);
  }
}
