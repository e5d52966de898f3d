// A routine's declaration as a PostgreSQL procedure.

import { MODULES } from '../../../routines/index.js';
import { postgresDialect as dialect } from '../../engines/postgres/dialect.js';
import { askWorker, catalogType, DEFAULT_CURSOR } from '../../engines/postgres/worker-calls.js';
import { type DataType, VARCHAR } from '../../engines/types.js';
import type { Module } from '../../routine/module.js';
import { routinesOf } from '../../routine/names.js';
import type { Procedure } from '../../routine/procedure.js';
import type { AnyRoutine, Routine } from '../../routine/routine.js';
import { anyValue } from '../../routine/sql-types.js';
import { MARK, versionOf } from './names.js';

export const served: readonly AnyRoutine[] = routinesOf(MODULES.filter(({ isInstalled = true }) => isInstalled)).filter(
  (routine) => !('needsCallersConnection' in routine),
);

export const moduleOf = (routineName: string): Module | undefined =>
  MODULES.find(({ name }) => routineName.startsWith(`${name}.`));

/** The key under which the type of a parameter that takes any type goes to the worker. */
export const typeKeyOf = (parameter: string): string => `${parameter}:type`;

const ANY_TYPE = 'anycompatible';

export const fullName = ({ module, name }: AnyRoutine): string => `${module}.${name}`;

/** These are answered in the caller's own session, from a field of its last error. */
const LAST_ERROR_FIELDS: Readonly<Record<string, string>> = { LAST_MESSAGE: 'message', LAST_MESSAGE_CODE: 'code' };

interface SqlParameter {
  readonly name: string;
  readonly type: string;
  /** Whether its value goes to the worker. */
  readonly isSent: boolean;
  /** A procedure's OUT parameter would have to be written in every call, so all results are INOUT. */
  readonly isReturned: boolean;
  /** Undefined where it must be given. */
  readonly fallback?: unknown;
}

function returned(name: string, type: DataType, fallback: string | null): SqlParameter {
  return { name: dialect.fold(name), type: catalogType(type), isSent: false, isReturned: true, fallback };
}

/** The last parameter of a routine that gives result sets. */
const CURSOR = returned('result', VARCHAR, DEFAULT_CURSOR);

export function givesResultSets(routine: AnyRoutine): boolean {
  return 'signature' in routine ? routine.rows !== undefined : 'sets' in routine.result;
}

function parametersOfRoutine({ result }: Routine): SqlParameter[] {
  return [
    { name: 'parameter_string', type: 'text', isSent: true, isReturned: false, fallback: '' },
    ...('row' in result ? Object.entries(result.row).map(([name, type]) => returned(name, type, null)) : [CURSOR]),
  ];
}

/** Another name for an IN parameter becomes a further one at the end. */
function parametersOfProcedure({ signature, rows }: Procedure): SqlParameter[] {
  const declared: SqlParameter[] = [];
  const aliases: SqlParameter[] = [];
  for (const [name, { type, mode, presence, defaultValue, aliases: otherNames }] of Object.entries(signature)) {
    // PostgreSQL allows no parameter without a default after one that has one. The worker checks those.
    const isNeeded = /required|notNull/.test(presence) && declared.every(({ fallback }) => fallback === undefined);
    const parameter = {
      name,
      // A timestamp with a zone takes now() as well as plain timestamps.
      type: type.dataType.kind === 'timestamp' ? 'timestamptz' : catalogType(type.dataType),
      isSent: mode !== 'OUT',
      isReturned: mode !== 'IN',
      fallback: isNeeded ? undefined : (defaultValue ?? null),
    };
    // PostgreSQL would make two such parameters agree in type, so any other is text.
    const takesAny =
      type === anyValue && mode === 'IN' && isNeeded && declared.every((other) => other.type !== ANY_TYPE);
    declared.push(takesAny ? { ...parameter, type: ANY_TYPE } : parameter);
    if (mode === 'IN') aliases.push(...otherNames.map((alias) => ({ ...parameter, name: alias, fallback: null })));
  }
  return [...declared, ...aliases, ...(rows ? [CURSOR] : [])];
}

function declare({ name, type, isReturned, fallback }: SqlParameter): string {
  const value = fallback === null ? 'NULL' : dialect.text(String(fallback));
  const mode = isReturned ? 'INOUT' : 'IN';
  return `${mode} ${dialect.identifier(name)} pg_catalog.${type}${fallback === undefined ? '' : ` DEFAULT ${value}`}`;
}

/** A procedure that commits cannot fix its search path, so this one qualifies every name and uses no operator. */
function bodyOf(routine: AnyRoutine, parameters: readonly SqlParameter[]): string {
  const field = LAST_ERROR_FIELDS[routine.name];
  if (field) {
    return `\nBEGIN\n  $2 := idax.espalier_last_error('${field}');\nEND`;
  }
  const sent = parameters.flatMap(({ name, type, isSent }, index) => [
    ...(isSent
      ? [dialect.text(name), type === 'bytea' ? `pg_catalog.encode($${index + 1}, 'hex')` : `$${index + 1}`]
      : []),
    ...(type === ANY_TYPE ? [dialect.text(typeKeyOf(name)), `pg_catalog.pg_typeof($${index + 1})`] : []),
  ]);
  const keepsState = moduleOf(fullName(routine))?.state !== undefined;
  const cursor = givesResultSets(routine) ? `COALESCE($${parameters.length}, '${DEFAULT_CURSOR}')` : 'NULL';
  const assignments = parameters.flatMap(({ name, type, isReturned }, index) =>
    isReturned
      ? [`  $${index + 1} := pg_catalog.json_extract_path_text(_reply, ${dialect.text(name)})::pg_catalog.${type};\n`]
      : [],
  );
  return `
DECLARE
  _request pg_catalog.int8;
  _reply pg_catalog.json;
BEGIN${askWorker(fullName(routine), sent.join(', '), keepsState)}
  _reply := idax.espalier_deliver(_reply, ${cursor});
${assignments.join('')}END`;
}

/** The statements that create the procedure, and its source, by which an installed one is known to be the same. */
export function procedureFor(routine: AnyRoutine): { readonly sql: string; readonly source: string } {
  const parameters = 'signature' in routine ? parametersOfProcedure(routine) : parametersOfRoutine(routine);
  const name = dialect.table({ schema: dialect.fold(routine.module), name: dialect.fold(routine.name) });
  const head = `${name}(${parameters.map(declare).join(', ')})`;
  const identity = `${name}(${parameters.map(({ type }) => `pg_catalog.${type}`).join(', ')})`;
  const source = `-- Version ${versionOf(head + routine.summary)}${bodyOf(routine, parameters)}`;
  const sql = `
CREATE PROCEDURE ${head} LANGUAGE plpgsql SECURITY INVOKER AS ${dialect.text(source)};
GRANT EXECUTE ON PROCEDURE ${identity} TO PUBLIC;
COMMENT ON PROCEDURE ${identity} IS ${dialect.text(`${MARK} ${routine.summary}`)};`;
  return { sql, source };
}
