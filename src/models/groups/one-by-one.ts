// The way that suits every kind: its own training, run for each group in turn.
import { LocalCopies } from '../../columns/local-copy.js';
import { columnSql, findTable, type Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import type { QualifiedName } from '../../sql/names.js';
import type { KindTraining } from '../kind.js';
import type { GroupsToFit } from './fits.js';
import { dividedEngine } from './group-engine.js';
import { keyFields } from './key-sql.js';
import type { KeyColumn } from './model.js';

/** Fewer groups are quicker to read where they are than to copy. */
const LEAST_GROUPS_TO_COPY = 8;

/** The keys that name tables whose rows are divided among the groups, and those that name tables for all alike. */
const DIVIDED_TABLES = ['intable', 'valtable'];
const SHARED_TABLES = ['weights', 'valweights', 'colPropertiesTable', 'inittable'];

export interface MemberTraining<Model, Keys> {
  readonly training: KindTraining<Model, Keys>;
  readonly algorithm: string;
  readonly keys: Keys;
}

/** `weights` may also be a word. */
function tablesNamed(keys: unknown, among: readonly string[]): [key: string, name: QualifiedName][] {
  return Object.entries(keys as object).filter(([key, value]) => among.includes(key) && typeof value === 'object');
}

/** Each must have the columns of the key. */
export async function dividedTables(engine: Engine, keys: unknown, by: readonly KeyColumn[]): Promise<Table[]> {
  const tables: Table[] = [];
  for (const [, name] of tablesNamed(keys, DIVIDED_TABLES)) tables.push(await findTable(engine, name));
  for (const table of tables) keyFields(table, by);
  return tables;
}

/** Many groups run on a private copy of the tables, so that the engine's queries do not grow with their number. */
export async function fitOneByOne<Model, Keys>(
  context: Context,
  member: MemberTraining<Model, Keys>,
  divided: readonly Table[],
  fits: GroupsToFit<Model>,
): Promise<void> {
  const staysInEngine = fits.groups.length < LEAST_GROUPS_TO_COPY || Object(member.keys).execution === 'pushdown';
  if (staysInEngine || !(await LocalCopies.during(context, (copies) => fitOnCopies(context, copies, member, fits)))) {
    await fitEach(context.engine, member, divided, fits);
  }
}

async function fitOnCopies<Model, Keys>(
  context: Context,
  copies: LocalCopies,
  member: MemberTraining<Model, Keys>,
  fits: GroupsToFit<Model>,
): Promise<boolean> {
  const standIns: Record<string, QualifiedName> = {};
  for (const [key, name] of tablesNamed(member.keys, [...DIVIDED_TABLES, ...SHARED_TABLES])) {
    // Planning has found every table, so a name that is none is the word balanced.
    const table = await findTable(context.engine, name).catch((error) =>
      error.code === 'TABLE_NOT_FOUND' ? undefined : Promise.reject(error),
    );
    const copy = table && (await copies.add(table));
    if (copy && 'obstacle' in copy) {
      context.notice(`Each group's rows are read by queries of their own, since ${copy.obstacle}.`);
      return false;
    }
    if (copy) standIns[key] = copy.name;
  }
  const { engine } = copies.context;
  const keys = { ...member.keys, ...standIns };
  const divided = await dividedTables(engine, keys, fits.by);
  // Once a table is sorted, a group's query skips the rows of nearly all others.
  for (const table of divided) {
    const order = keyFields(table, fits.by).map(({ column }) => columnSql(engine.dialect, column, ''));
    const name = engine.dialect.table(table);
    await engine.query(`CREATE OR REPLACE TABLE ${name} AS SELECT * FROM ${name} ORDER BY ${order.join(', ')}`);
  }
  await fitEach(engine, { ...member, keys }, divided, fits);
  return true;
}

async function fitEach<Model, Keys>(
  engine: Engine,
  { training, algorithm, keys }: MemberTraining<Model, Keys>,
  divided: readonly Table[],
  fits: GroupsToFit<Model>,
): Promise<void> {
  const fit = async (alone: Context) => {
    const plan = await training.plan(alone, algorithm, keys);
    const rows = await training.selectRows(alone, plan);
    const fitted = await training.fit(alone, plan, rows, keys);
    await rows.requireUnchanged?.();
    return { ...fitted, rows: rows.count };
  };
  const inGroup = dividedEngine(engine, divided, fits.by);
  for (const [at, { key }] of fits.groups.entries()) {
    await inGroup(key, (ofGroup) => fits.attempt(at, (task) => fit({ ...task, engine: ofGroup })));
  }
}
