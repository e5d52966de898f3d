import type { Client } from 'pg';
import type { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import { openPostgres } from '../../engines/postgres/open.js';
import type { Cell, Value } from '../../engines/types.js';
import { SESSION_LOCKS } from '../procedures/names.js';
import { CALLER_WAITS } from '../procedures/queue.js';

/** After this long, a request that nobody waits for is deleted. A caller starts to wait just after it commits. */
const ABANDONED_SECONDS = 30;

export interface QueueEntry {
  readonly id: string;
  readonly isClaimed: boolean;
  readonly callerWaits: boolean;
  readonly ageSeconds: number;
  readonly routine: string;
  /** `pid:token/role`, if the caller's session has state. */
  readonly session: string | undefined;
}

export interface QueuedCall {
  readonly id: string;
  readonly caller: string;
  /** Whether the caller's session logged in as the worker's role, and still has it. */
  readonly sharesLogin: boolean;
  /** Why the caller is not served. The procedure asked too, but the worker takes nothing on trust. */
  readonly refusal: string | null;
  readonly routine: string;
  readonly arguments: Readonly<Record<string, Value>>;
  readonly schemas: readonly string[];
  readonly temporarySchema: string;
  readonly timeZone: string;
  /** Whether the caller's session has called a module with state before. */
  readonly resumes: boolean;
}

/** The worker's side of the queue, on one connection. Statements take turns, since many calls report through it. */
export class QueueAccess {
  private turn: Promise<unknown> = Promise.resolve();

  private constructor(readonly engine: Engine) {}

  static async on(client: Client): Promise<QueueAccess> {
    return new QueueAccess(await openPostgres(client));
  }

  /** Oldest first. */
  async entries(): Promise<QueueEntry[]> {
    const rows = await this.run(`
      WITH entries AS MATERIALIZED (
        SELECT id, worker_pid IS NOT NULL AS claimed, ${CALLER_WAITS} AS waits,
          date_part('epoch', clock_timestamp() - queued) AS age, routine,
          caller_pid || ':' || session_token || '/' || caller AS session
        FROM idax.espalier_requests AS r
      ), swept AS (
        DELETE FROM idax.espalier_requests WHERE id IN (SELECT id FROM entries WHERE NOT waits AND age > ${ABANDONED_SECONDS})
      )
      SELECT id::text, claimed, waits, age, routine, session FROM entries ORDER BY age DESC`);
    return rows.map(([id, claimed, waits, age, routine, session]) => ({
      id: String(id),
      isClaimed: claimed === true,
      callerWaits: waits === true,
      ageSeconds: Number(age),
      routine: String(routine),
      session: session === null ? undefined : String(session),
    }));
  }

  /** Of several workers that try, one gets the request. */
  async claim(id: string): Promise<QueuedCall | undefined> {
    const [row] = await this.run(
      `UPDATE idax.espalier_requests SET worker_pid = pg_backend_pid() WHERE id = $1 AND worker_pid IS NULL
      RETURNING json_build_object('id', id::text, 'caller', caller, 'refusal', idax.espalier_refusal(caller),
        'routine', routine, 'arguments', arguments, 'schemas', schemas, 'temporarySchema', temporary_schema,
        'timeZone', time_zone, 'resumes', resumes, 'sharesLogin', caller = session_user AND EXISTS (
          SELECT FROM pg_stat_activity WHERE pid = caller_pid AND usename = session_user AND backend_start <= queued))`,
      id,
    );
    return row && JSON.parse(String(row[0]));
  }

  /** Of several workers that try, one gets the session, until it disowns it or loses its connection. */
  async adopt(session: string): Promise<boolean> {
    const [[isOurs]] = await this.run('SELECT pg_try_advisory_lock(hashtextextended($1, 0))', session);
    return isOurs === true;
  }

  async disown(session: string): Promise<void> {
    await this.run('SELECT pg_advisory_unlock(hashtextextended($1, 0))', session);
  }

  /** Each as `pid:token`. */
  async livingSessions(): Promise<Set<string>> {
    return new Set((await this.run(`SELECT pid || ':' || objid::integer FROM ${SESSION_LOCKS}`)).flat().map(String));
  }

  /** From here on the caller watches the other connection, whose end is also the end of the call's transaction. */
  async handOver(id: string, to: QueueAccess): Promise<void> {
    const [[pid]] = await to.run('SELECT pg_catalog.pg_backend_pid()');
    await this.run('UPDATE idax.espalier_requests SET worker_pid = $2 WHERE id = $1', id, Number(pid));
  }

  /** Gives false, and sends nothing, if the caller no longer waits. */
  async send(id: string, kind: 'notice' | 'progress' | 'result' | 'error', body: unknown): Promise<boolean> {
    // PostgreSQL's JSON functions refuse NUL and halves of surrogate pairs, which a shortened name may end in.
    const json = JSON.stringify(body, (_key, item) =>
      typeof item === 'string' ? item.replace(/[\0\p{Surrogate}]/gu, '\ufffd') : item,
    );
    const sent = await this.run(
      `INSERT INTO idax.espalier_messages (request, kind, body)
      SELECT id, $2, $3 FROM idax.espalier_requests AS r WHERE id = $1 AND ${CALLER_WAITS} RETURNING 1`,
      id,
      kind,
      json,
    );
    return sent.length > 0;
  }

  async fail(id: string, { code, sqlstate, message }: EspalierError): Promise<void> {
    await this.send(id, 'error', { code, sqlstate, message });
  }

  private async run(sql: string, ...values: Cell[]): Promise<Value[][]> {
    const parameters = values.map((value) => ({ value }));
    const outcome = this.turn.then(() => this.engine.execute(sql, parameters));
    this.turn = outcome.catch(() => {});
    return (await outcome).resultSets[0]?.rows ?? [];
  }
}
