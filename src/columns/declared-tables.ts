// Db2 keeps a declared temporary table SESSION.t apart from a table t, where an engine's temporary t would hide it.
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import type { Relation } from '../engines/types.js';
import { matchName, type Name } from '../sql/names.js';

const PREFIX = 'session.';

/** The name of the engine's temporary table. */
export function declaredTableName(dialect: Dialect, { text, quoted }: Name): string {
  return PREFIX + (quoted ? text : dialect.fold(text));
}

export async function findDeclaredTable({ catalog }: Engine, name: Name): Promise<Relation | undefined> {
  const [temporary] = await catalog.searchPath();
  return temporary && matchName({ ...name, text: PREFIX + name.text }, await catalog.relations(temporary));
}
