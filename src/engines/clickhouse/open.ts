import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../engine.js';
import { parseAddress } from './address.js';
import { ShardCluster } from './cluster.js';
import { HttpConnection } from './connection.js';
import { ClickHouseEngine } from './engine.js';
import { Leftovers } from './leftovers.js';
import { text } from './literals.js';
import { Replication } from './replication.js';
import { AccountProfile, SETTINGS_QUERY } from './settings.js';

const FIRST_MODERN_VERSION = 22;

export async function openClickHouse(target: string): Promise<Engine> {
  const address = parseAddress(target);
  const { database, url } = address;
  const connection = new HttpConnection(address);
  try {
    const [[version, found]] = await connection.query(
      `SELECT version(), count() FROM system.databases WHERE name = ${text(database)}`,
    );
    if (!found) {
      const message = `ClickHouse at ${url.host} has no database ${database}. Create it, or name another in the URL.`;
      throw new EspalierError('CONNECTION_FAILED', message, { sqlstate: '3D000' });
    }
    const cluster =
      address.cluster === undefined ? undefined : await ShardCluster.open(connection, address, address.cluster);
    connection.profile = new AccountProfile(await connection.query(SETTINGS_QUERY));
    const modern = Number.parseInt(String(version), 10) >= FIRST_MODERN_VERSION;
    const replication = new Replication(connection);
    return new ClickHouseEngine({ connection, cluster, replication, modern, leftovers: new Leftovers() }, database);
  } catch (error) {
    await connection.close();
    throw error;
  }
}
