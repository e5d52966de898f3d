import { EspalierError } from '../../base/errors.js';
import { showIdentifier } from '../../sql/names.js';
import type { HttpConnection } from './connection.js';
import { text } from './literals.js';

/** The engines of databases that repeat each CREATE, RENAME and DROP on their replicas. Shared is ClickHouse Cloud's. */
const REPLICATING = ['Replicated', 'Shared'];

/** What follows from the engine of each database that a connection uses. */
export class Replication {
  private readonly engines = new Map<string, string>();

  constructor(private readonly connection: HttpConnection) {}

  /** Ask before reading a database's tables, since the answer decides the settings that they are read with. */
  async isReplicated(schema: string): Promise<boolean> {
    if (!this.engines.has(schema)) {
      const rows = await this.connection.query(`SELECT engine FROM system.databases WHERE name = ${text(schema)}`);
      for (const [engine] of rows) this.engines.set(schema, String(engine));
    }
    const replicated = REPLICATING.includes(this.engines.get(schema) ?? '');
    if (replicated) this.connection.profile.expectReplicas();
    return replicated;
  }

  /** The table engine whose rows reach every replica of the database. Cloud turns MergeTree into its own. */
  async tableEngine(schema: string): Promise<string> {
    if (!(await this.isReplicated(schema)) || this.engines.get(schema) === 'Shared') return 'MergeTree';
    const [[shards]] = await this.connection.query(
      `SELECT uniqExact(shard_num) FROM system.clusters WHERE cluster = ${text(schema)}`,
    );
    if (Number(shards) <= 1) return 'ReplicatedMergeTree';
    // The other shards would get the table without its rows, and a call there would publish an empty list of models.
    throw new EspalierError(
      'NOT_SUPPORTED',
      `The Replicated database ${showIdentifier(schema)} has ${shards} shards, and only one would get the rows. Write to a database with one shard; inputs can stay where they are.`,
    );
  }
}
