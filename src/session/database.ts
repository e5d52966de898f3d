import { type ResourceOptions, resourcesFrom } from '../base/task.js';
import type { EngineOptions, SqlDialect } from '../engines/engine.js';
import { openEngine, type Target } from '../engines/registry.js';
import { parseSqlDialect } from '../language/set-dialect.js';
import type { Description } from '../language/statement.js';
import type { ModelKind } from '../models/kind.js';
import { type AllowanceOptions, allowancesFrom } from '../routine/allowances.js';
import { SessionState } from '../routine/context.js';
import type { Module } from '../routine/module.js';
import { Connection } from './connection.js';
import { apiOf, type ModulesApi } from './methods.js';
import { Session } from './session.js';

export interface ConnectOptions extends ResourceOptions, EngineOptions, AllowanceOptions {
  /** With `db2`, SQL that Db2 and the engine read differently has Db2's meaning. The default is `native`. */
  readonly dialect?: SqlDialect;
}

/** A connection with the typed methods of these modules. */
export type DatabaseWith<Modules extends readonly Module[]> = Connection &
  ModulesApi<Modules> & {
    /** Whether a statement is Espalier's or the engine's, and what it would give. The statement is not run. */
    describe(statement: string): Promise<Description>;
  };

/** The connection knows these modules and kinds of model, and no others. */
export async function openDatabase<Modules extends readonly Module[]>(
  target: Target,
  options: ConnectOptions,
  { modules, kinds }: { readonly modules: Modules; readonly kinds: readonly ModelKind[] },
): Promise<DatabaseWith<Modules>> {
  const resources = resourcesFrom(options);
  const state = new SessionState(modules, kinds, allowancesFrom(options));
  const sqlDialect = parseSqlDialect(options.dialect ?? 'native');
  const engine = await openEngine(target, options);
  engine.sqlDialect = sqlDialect;
  const session = new Session(engine, state, resources);
  return Object.assign(new Connection(session), apiOf(session, modules), {
    describe: (statement: string) => session.describe(statement),
  });
}
