// Finding the object that a name means, and what depends on it.
import { EspalierError } from '../../base/errors.js';
import { listOf, shorten } from '../../base/wording.js';
import { db2Name } from '../../columns/name-case.js';
import { schemasToSearch } from '../../columns/tables.js';
import { type CatalogKind, type CatalogObject, catalogObjects } from '../../engines/objects.js';
import type { SessionContext } from '../../routine/context.js';
import { expected } from '../../routine/parameter.js';
import { matchName, parseName, type QualifiedName, showQualifiedName } from '../../sql/names.js';
import { OutputBuffer } from '../output/buffer.js';
import { canonical, readObjectName } from './names.js';

const KINDS_BY_CONTEXT: Readonly<Partial<Record<number, readonly CatalogKind[]>>> = {
  1: ['PROCEDURE', 'FUNCTION'],
  2: ['TABLE', 'VIEW', 'SEQUENCE'],
  3: ['TRIGGER'],
};
const TYPE_NUMBERS = { INDEX: 1, TABLE: 2, VIEW: 4, SEQUENCE: 6, PROCEDURE: 7, FUNCTION: 8, MODULE: 9, TRIGGER: 12 };
const MODULE_SCHEMA = 'SYSIBMADM';

export interface ResolvedName {
  readonly schema: string | null;
  readonly part1: string | null;
  readonly part2: string | null;
  readonly dblink: string | null;
  readonly part1_type: number;
  readonly object_number: number | null;
}

/** The routines that CREATE PROCEDURE and CREATE FUNCTION have stored, of which the engine knows nothing. */
async function storedRoutines({ interpreter }: SessionContext): Promise<CatalogObject[]> {
  const { resultSets } = await interpreter.execute(`
    SELECT CASE WHEN ROUTINETYPE = 'P' THEN 'PROCEDURE' ELSE 'FUNCTION' END, ROUTINESCHEMA, ROUTINENAME, ROUTINEID
    FROM SYSCAT.ROUTINES`);
  return catalogObjects(resultSets[0].rows);
}

/** Every object of that name in the first schema that has one. Routines and triggers can share a name. */
async function findObjects(
  { engine }: SessionContext,
  wanted: QualifiedName,
  kinds: readonly CatalogKind[],
  stored?: readonly CatalogObject[],
): Promise<CatalogObject[]> {
  const { objects } = engine.catalog;
  const described = listOf(
    kinds.map((kind) => kind.toLowerCase()),
    'or',
  );
  if (!stored && !kinds.some((kind) => objects.kinds.includes(kind))) {
    throw new EspalierError('NOT_SUPPORTED', `This engine cannot look up a ${described}.`);
  }
  for (const schema of await schemasToSearch(engine, wanted)) {
    const spellings = [schema.schema, db2Name(engine.dialect, schema.schema)];
    const ours = (stored ?? []).filter((routine) => spellings.includes(routine.schema));
    const candidates = (await objects.inSchema(schema)).filter(({ kind }) => kinds.includes(kind));
    const own = matchName(wanted.name, ours);
    if (own) return [own];
    const found = matchName(
      wanted.name,
      [...new Set(candidates.map(({ name }) => name))].map((name) => ({ name })),
    );
    if (found) return candidates.filter(({ name }) => name === found.name);
  }
  throw new EspalierError('TABLE_NOT_FOUND', `There is no ${described} ${showQualifiedName(wanted)}.`);
}

function asModule({ session }: SessionContext, parts: readonly string[]): ResolvedName | undefined {
  const [first, member = null, ...more] = parts[0] === MODULE_SCHEMA ? parts.slice(1) : parts;
  const module = session.modules.find(({ name }) => name === first);
  if (!module || more.length > 0 || (member !== null && !module.routines.some(({ name }) => name === member)))
    return undefined;
  return {
    schema: MODULE_SCHEMA,
    part1: first,
    part2: member,
    dblink: null,
    part1_type: TYPE_NUMBERS.MODULE,
    object_number: null,
  };
}

export async function resolveName(context: SessionContext, written: string, setting: number): Promise<ResolvedName> {
  const kinds = KINDS_BY_CONTEXT[setting];
  if (!kinds) throw expected('1, 2 or 3').within('context');
  const { parts, dblink } = readObjectName(written, { whole: true });
  const texts = parts.map(canonical);
  if (dblink !== null) {
    const [schema, part1, part2 = null] = texts.length === 1 ? [null, ...texts] : texts;
    return { schema, part1, part2, dblink, part1_type: 0, object_number: 0 };
  }
  const isRoutine = kinds.includes('PROCEDURE');
  const module = isRoutine && asModule(context, texts);
  if (module) return module;

  const stored = isRoutine ? await storedRoutines(context) : undefined;
  const [name, home, catalog] = parts.toReversed();
  const [found] = await findObjects(context, { name, schema: home && { ...home, catalog } }, kinds, stored).catch(
    (error: unknown) => {
      if (!(error instanceof EspalierError && /^(SCHEMA_NOT_FOUND|INVALID_PARAMETER)$/.test(error.code))) throw error;
      throw new EspalierError('TABLE_NOT_FOUND', `${shorten(written)} was not found. ${error.message}`);
    },
  );
  const [schema, own] = [found.schema, found.name].map((part) => db2Name(context.engine.dialect, part));
  return {
    schema,
    part1: isRoutine ? null : own,
    part2: isRoutine ? own : null,
    dblink,
    part1_type: TYPE_NUMBERS[found.kind],
    object_number: found.id ?? null,
  };
}

export async function printDependents(
  context: SessionContext,
  kind: CatalogKind,
  schema: string | null,
  name: string,
): Promise<void> {
  const {
    catalog: { objects },
    dialect,
  } = context.engine;
  if (!objects.dependents) {
    throw new EspalierError(
      'NOT_SUPPORTED',
      'This engine does not record all that depends on an object. PostgreSQL does.',
    );
  }
  const wanted = { schema: schema === null ? undefined : parseName(schema), name: parseName(name) };
  const found = await findObjects(context, wanted, [kind]);
  const nameOf = (object: CatalogObject): string =>
    `${db2Name(dialect, object.schema)}.${db2Name(dialect, object.name)}`;
  const lines = [`DEPENDENCIES ON ${nameOf(found[0])}`, '-'.repeat(66)];
  for (const object of found) {
    lines.push(`*${object.kind} ${nameOf(object)}()`);
    for (const dependent of await objects.dependents(object))
      lines.push(`*   ${dependent.kind} ${nameOf(dependent)}()`);
  }
  for (const line of lines) context.session.stateOf(OutputBuffer).put(line, { endsLine: true });
}
