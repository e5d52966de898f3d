// One process at a time has a DuckDB database open, so its connections meet in that process's memory.
import type { Coordination, PipeSupport } from '../../coordination.js';
import type { Engine } from '../../engine.js';
import { retryingConflicts } from '../../failures.js';
import { LockTable } from './locks.js';
import { pipesInMemory } from './pipes.js';

interface MeetingPlace {
  readonly locks: LockTable;
  readonly pipes: PipeSupport;
}

const newPlace = (): MeetingPlace => ({ locks: new LockTable(), pipes: pipesInMemory() });

/** By the database's file. Nothing tells callers' own in-memory instances apart, so those share one place. */
const places = new Map<string, MeetingPlace>();

async function placeOf(engine: Engine): Promise<MeetingPlace> {
  const [[file]] = await engine.query(
    "SELECT coalesce(path, '') FROM duckdb_databases() WHERE NOT internal ORDER BY database_oid LIMIT 1",
  );
  const place = places.get(String(file)) ?? newPlace();
  places.set(String(file), place);
  return place;
}

/** `isAlone` says that no other connection can reach the database. */
export async function duckDbCoordination(engine: Engine, isAlone: boolean): Promise<Coordination> {
  const { locks, pipes } = isAlone ? newPlace() : await placeOf(engine);
  return {
    locks: locks.for(engine),
    pipes,
    seesCommits: async () => !(await engine.inTransaction()),
    ensureSharedTable: (name, definitions) =>
      retryingConflicts(engine, async () => {
        await engine.query('CREATE SCHEMA IF NOT EXISTS systools');
        await engine.query(`CREATE TABLE IF NOT EXISTS systools.${name} (${definitions})`);
      }),
  };
}
