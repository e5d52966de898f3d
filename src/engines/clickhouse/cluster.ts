import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import { listOf } from '../../base/wording.js';
import type { Value } from '../types.js';
import type { ClickHouseAddress } from './address.js';
import { HttpConnection } from './connection.js';

/** The servers that hold the shards of our outputs. Each gets its DDL directly, since ON CLUSTER needs ZooKeeper. */
export class ShardCluster {
  private constructor(
    readonly name: string,
    private readonly nodes: readonly HttpConnection[],
    /** A Distributed table picks a row's shard by the remainder of its sharding key over this. */
    readonly totalWeight: number,
  ) {}

  get size(): number {
    return this.nodes.length;
  }

  static async open(connection: HttpConnection, address: ClickHouseAddress, name: string): Promise<ShardCluster> {
    const all = await connection.query('SELECT cluster, replica_num, host_name, shard_weight FROM system.clusters');
    const servers = all.filter(([cluster]) => cluster === name);
    if (servers.length === 0) {
      const known = [...new Set(all.map(([cluster]) => String(cluster)))];
      const wayOut = known.length > 0 ? `It knows ${listOf(known)}.` : 'Leave cluster out of the URL.';
      throw new EspalierError(
        'CONNECTION_FAILED',
        `ClickHouse at ${address.url.host} has no cluster ${name}. ${wayOut}`,
      );
    }
    if (servers.some(([, replica]) => replica !== 1)) {
      throw new EspalierError(
        'NOT_SUPPORTED',
        `Cluster ${name} has replicas, and outputs are not replicated. Name a cluster with one server for each shard, or none: Distributed tables can be read without one.`,
      );
    }
    if (address.nodes && address.nodes.length !== servers.length) {
      throw new EspalierError(
        'CONNECTION_FAILED',
        `Cluster ${name} has ${servers.length} servers. List them all in nodes.`,
      );
    }
    const urlOf = (host: string): URL =>
      Object.assign(new URL(address.url), { hostname: host.includes(':') ? `[${host}]` : host });
    const urls = address.nodes ?? servers.map(([, , host]) => urlOf(String(host)));
    return new ShardCluster(
      name,
      urls.map((url) => new HttpConnection({ ...address, url })),
      Math.max(1, sum(servers.map(([, , , weight]) => Number(weight)))),
    );
  }

  async run(sql: string): Promise<void> {
    await this.onEach((node) => node.aside(sql));
  }

  /** For long work, which has the settings of a connection's own queries and is cancelled with them. Gives each server's rows. */
  runFor({ profile, cancellation }: HttpConnection, sql: string): Promise<Value[][][]> {
    return this.onEach((node) => {
      node.profile = profile;
      return cancellation.sharedWith(node.cancellation, () => node.query(sql));
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.close()));
  }

  /** Tries every server, and then fails if any did. */
  private async onEach<Result>(work: (node: HttpConnection) => Promise<Result>): Promise<Result[]> {
    return (await Promise.allSettled(this.nodes.map(work))).map((outcome) => {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    });
  }
}
