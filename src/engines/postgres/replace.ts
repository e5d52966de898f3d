// replace=true. The old relation is dropped, and the new one gets its grants and policies. One that a view reads or a
// publication sends cannot be dropped without harm, so it stays and gets the new content.
import { EspalierError } from '../../base/errors.js';
import { listOf } from '../../base/wording.js';
import { workTableName } from '../dialect.js';
import type { Engine, Successor } from '../engine.js';
import type { Relation, TableRef } from '../types.js';
import { applyAccess, readAccess, respectRowSecurity } from './access.js';
import { classOf, TEMPORARY } from './catalog.js';
import { postgresDialect as dialect } from './dialect.js';
import { IS_PUBLISHED } from './replication.js';

/** The states with which the server refuses to drop what is in use, or to change a view's columns. */
const IN_USE = ['2BP01', '42P16'];
const UNDEFINED_COLUMN = '42703';

interface Predecessor {
  readonly oid: number;
  /** As in `pg_class.relkind`. */
  readonly kind: string;
  readonly isOurs: boolean;
  readonly isPublished: boolean;
  readonly forcesRowSecurity: boolean;
  /** The views that read it. */
  readonly readers: readonly string[];
}

export async function replaceRelation<Result>(
  engine: Engine,
  old: Relation,
  successor: Successor<Result>,
): Promise<Result> {
  const found = await describe(engine, old);
  const { kind, readers } = found;
  const sameKind = successor.isView ? kind === 'v' : kind === 'r';
  const stays = found.isOurs && sameKind && (readers.length > 0 || found.isPublished);
  try {
    if (!stays) return await recreate(engine, old, found, successor);
    const staged = { schema: TEMPORARY, name: workTableName(), isView: successor.isView };
    const result = await successor.create(staged);
    await (successor.isView ? redefine : refill)(engine, old, staged, found);
    await engine.drop(staged);
    const { name } = successor.place;
    if (name !== old.name)
      await engine.query(`ALTER TABLE ${dialect.table(old)} RENAME TO ${dialect.identifier(name)}`);
    return result;
  } catch (cause) {
    if (!(cause instanceof EspalierError && IN_USE.includes(cause.sqlstate) && readers.length > 0)) throw cause;
    const change = sameKind ? 'has other columns' : `is a ${successor.isView ? 'view' : 'plain table'}`;
    throw inTheWay(old, `it is read by ${listOf([...readers])}, and what would replace it ${change}`, cause);
  }
}

function inTheWay(old: TableRef, reason: string, cause?: unknown): EspalierError {
  const message = `${dialect.table(old)} cannot be replaced: ${reason}. Drop it yourself, or choose another name.`;
  return new EspalierError('TABLE_EXISTS', message, { cause });
}

async function describe(engine: Engine, relation: Relation): Promise<Predecessor> {
  const [[oid, kind, isOurs, isPublished, forcesRowSecurity, readers] = []] = await engine.query(`
    SELECT c.oid::int8, c.relkind::text, pg_has_role(c.relowner, 'USAGE'), ${IS_PUBLISHED}, c.relforcerowsecurity,
      ARRAY(
        SELECT DISTINCT r.ev_class::regclass::text FROM pg_catalog.pg_depend
        JOIN pg_catalog.pg_rewrite AS r ON classid = r.tableoid AND objid = r.oid
        WHERE refclassid = c.tableoid AND refobjid = c.oid AND r.ev_class <> c.oid ORDER BY 1)
    FROM ${classOf(relation)}`);
  if (!oid) throw changedMeanwhile(relation);
  return {
    oid: Number(oid),
    kind: String(kind),
    isOurs: isOurs === true,
    isPublished: isPublished === true,
    forcesRowSecurity: forcesRowSecurity === true,
    readers: readers as string[],
  };
}

function changedMeanwhile(table: TableRef): EspalierError {
  const message = `Another connection changed ${dialect.table(table)} during the call. Try again.`;
  return new EspalierError('WRITE_CONFLICT', message);
}

async function recreate<Result>(
  engine: Engine,
  old: Relation,
  { oid, kind, isOurs }: Predecessor,
  successor: Successor<Result>,
): Promise<Result> {
  const name = dialect.table(successor.place);
  // Reading a policy takes a shared lock, which two calls could not both raise. Locking a view would lock its tables.
  if (isOurs && kind === 'r') await engine.query(`LOCK TABLE ${dialect.table(old)}`);
  const rules = await readAccess(engine, oid, name);
  if (successor.isView && rules.rowSecurity.length > 0) throw inTheWay(old, 'a view cannot keep its row security');
  const [[isSame]] = await engine.query(`SELECT to_regclass(${dialect.text(dialect.table(old))})::oid = ${oid}`);
  await engine.drop(old);
  // Our snapshot still shows what we dropped if somebody changed it since, perhaps by a REVOKE that we would undo.
  const isStale = (await engine.query(`SELECT FROM pg_catalog.pg_class WHERE oid = ${oid}`)).length > 0;
  if (isStale && (isSame || rules.rowSecurity.length > 0)) throw changedMeanwhile(old);
  const result = await successor.create(successor.place);
  await applyAccess(engine, name, rules).catch((cause: EspalierError) => {
    throw cause.sqlstate === UNDEFINED_COLUMN
      ? inTheWay(old, 'one of its policies needs a column that would go', cause)
      : cause;
  });
  return result;
}

/** The columns that both tables start with stay. The server refuses to drop any other that a view reads. */
async function refill(engine: Engine, old: Relation, staged: Relation, found: Predecessor): Promise<void> {
  const name = dialect.table(old);
  await engine.query(`TRUNCATE ONLY ${name}`);
  const [before, after] = [await engine.catalog.columns(old), await engine.catalog.columns(staged)];
  const differs = before.findIndex(
    ({ name, nativeType }, at) => name !== after[at]?.name || nativeType !== after[at].nativeType,
  );
  const kept = differs < 0 ? before.length : differs;
  const changes = [
    ...before.slice(kept).map((column) => `DROP COLUMN ${dialect.identifier(column.name)}`),
    ...after.slice(kept).map((column) => `ADD COLUMN ${dialect.identifier(column.name)} ${column.nativeType}`),
    // The policies are for the table's readers, and must not turn our rows away.
    ...(found.forcesRowSecurity ? ['NO FORCE ROW LEVEL SECURITY'] : []),
  ];
  if (changes.length > 0) await engine.query(`ALTER TABLE ${name} ${changes.join(', ')}`);
  await engine.query(`INSERT INTO ${name} OVERRIDING SYSTEM VALUE SELECT * FROM ${dialect.table(staged)}`);
  if (found.forcesRowSecurity) await engine.query(`ALTER TABLE ${name} FORCE ROW LEVEL SECURITY`);
}

async function redefine(engine: Engine, old: Relation, staged: Relation, { oid }: Predecessor): Promise<void> {
  const name = dialect.table(old);
  const { viewOptions } = await readAccess(engine, oid, name);
  const [[select]] = await engine.query(`SELECT pg_get_viewdef(to_regclass(${dialect.text(dialect.table(staged))}))`);
  const options = viewOptions.length > 0 ? `WITH (${viewOptions.join(', ')})` : '';
  await engine.query(`CREATE OR REPLACE VIEW ${name} ${options} AS ${select}`);
  await respectRowSecurity(engine, name);
}
