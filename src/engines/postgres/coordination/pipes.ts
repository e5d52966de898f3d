import { EspalierError } from '../../../base/errors.js';
import { shorten } from '../../../base/wording.js';
import { alreadyPublic, type PipeSupport } from '../../coordination.js';
import type { Engine } from '../../engine.js';
import { CALLER_ROLE } from '../catalog.js';
import { createOnce, hasSharedTable, readingCommits, seesCommits, sharedTable } from './tables.js';

const PIPES_NAME = 'espalier_pipes';
const MESSAGES_NAME = 'espalier_pipe_messages';
const PIPES = `systools.${PIPES_NAME}`;
const MESSAGES = `systools.${MESSAGES_NAME}`;

/** The login, which nobody can forge, and the role that it acts as or, in a worker, for. */
const USER = `pg_catalog.format('%I.%I', session_user,
  COALESCE(NULLIF(pg_catalog.current_setting('${CALLER_ROLE}', true), ''), current_user))`;
const ADMITS = `(creator IS NULL OR creator = ${USER})`;

/** Row security keeps plain SQL out of a private pipe too. */
const CREATION = `
  ${sharedTable(PIPES_NAME, 'name text PRIMARY KEY, capacity integer NOT NULL, explicit boolean NOT NULL, creator text')}
  ${sharedTable(
    MESSAGES_NAME,
    `pipe text REFERENCES ${PIPES} ON DELETE CASCADE, position bigint GENERATED ALWAYS AS IDENTITY,
    bytes integer NOT NULL, body text NOT NULL, PRIMARY KEY (pipe, position)`,
  )}
  REVOKE UPDATE ON ${PIPES} FROM PUBLIC;
  GRANT UPDATE (capacity, explicit) ON ${PIPES} TO PUBLIC;
  ALTER TABLE ${PIPES} ENABLE ROW LEVEL SECURITY;
  ALTER TABLE ${MESSAGES} ENABLE ROW LEVEL SECURITY;
  CREATE POLICY listed ON ${PIPES} FOR SELECT USING (true);
  CREATE POLICY admitted ON ${PIPES} USING ${ADMITS};
  CREATE POLICY admitted ON ${MESSAGES} USING (EXISTS (SELECT FROM ${PIPES} WHERE name = pipe AND ${ADMITS}));`;

export function pipesInTables(engine: Engine): PipeSupport {
  const { text } = engine.dialect;

  /** Gives the pipe's row, if it has one. */
  async function admitted(name: string): Promise<{ capacity: number; isPrivate: boolean } | undefined> {
    const [row] = await engine.query(
      `SELECT ${ADMITS}, capacity, creator IS NOT NULL FROM ${PIPES} WHERE name = ${text(name)}`,
    );
    if (!row || row[0]) return row && { capacity: Number(row[1]), isPrivate: row[2] === true };
    throw new EspalierError('PERMISSION_DENIED', `The pipe ${shorten(name)} is private, and admits only its creator.`);
  }

  /** The pipe's row stays locked, so that senders count its room one at a time. */
  async function open(name: string, capacity: number, isExplicit: boolean, isPrivate: boolean): Promise<void> {
    await engine.query(`
      INSERT INTO ${PIPES} AS p VALUES (${text(name)}, ${capacity}, ${isExplicit}, ${isPrivate ? USER : 'NULL'})
      ON CONFLICT (name) DO UPDATE
      SET capacity = GREATEST(p.capacity, excluded.capacity), explicit = p.explicit OR excluded.explicit`);
    await admitted(name);
  }

  /** The lock comes first, so that a message which was sent meanwhile is seen. */
  async function forgetIfIdle(name: string): Promise<void> {
    const implicit = `${PIPES} WHERE name = ${text(name)} AND NOT explicit`;
    if ((await engine.query(`SELECT FROM ${implicit} FOR UPDATE SKIP LOCKED`)).length === 0) return;
    await engine.query(`DELETE FROM ${implicit} AND NOT EXISTS (SELECT FROM ${MESSAGES} WHERE pipe = name)`);
  }

  async function ifPresent<Result>(name: string, work: () => Promise<Result>): Promise<Result | undefined> {
    if (!(await hasSharedTable(engine, PIPES_NAME)) || !(await admitted(name))) return undefined;
    return readingCommits(engine, work);
  }

  return {
    async create(name, capacity, isPrivate) {
      await createOnce(engine, PIPES_NAME, CREATION);
      await admitted(name);
      await readingCommits(engine, async () => {
        await open(name, capacity, true, isPrivate);
        if (isPrivate && !(await admitted(name))?.isPrivate) throw alreadyPublic(name);
      });
    },
    async offer(name, { body, bytes }, capacity) {
      await createOnce(engine, PIPES_NAME, CREATION);
      if (bytes > Math.max(capacity, (await admitted(name))?.capacity ?? 0)) return 'too large';
      return readingCommits(engine, async () => {
        await open(name, capacity, false, false);
        const sent = await engine.query(`
          INSERT INTO ${MESSAGES} (pipe, bytes, body) SELECT name, ${bytes}, ${text(body)} FROM ${PIPES}
          WHERE name = ${text(name)}
            AND capacity >= ${bytes} + (SELECT COALESCE(pg_catalog.sum(bytes), 0) FROM ${MESSAGES} WHERE pipe = name)
          RETURNING 1`);
        return sent.length > 0 ? 'sent' : 'full';
      });
    },
    take: (name) =>
      ifPresent(name, async () => {
        const [row] = await engine.query(`
          DELETE FROM ${MESSAGES} WHERE pipe = ${text(name)} AND position = (
            SELECT position FROM ${MESSAGES} WHERE pipe = ${text(name)} ORDER BY position LIMIT 1 FOR UPDATE SKIP LOCKED)
          RETURNING body`);
        if (row) await forgetIfIdle(name);
        return row && String(row[0]);
      }),
    purge: (name) =>
      ifPresent(name, async () => {
        await engine.query(`DELETE FROM ${MESSAGES} WHERE pipe = ${text(name)}`);
        await forgetIfIdle(name);
      }),
    remove: (name) =>
      ifPresent(name, async () => {
        await engine.query(`DELETE FROM ${PIPES} WHERE name = ${text(name)}`);
      }),
    seesOthers: () => seesCommits(engine),
  };
}
