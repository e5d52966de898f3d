// A stored routine as PostgreSQL sees it: a table that only its owner can seal, and a procedure that asks the worker.
import { unquote } from '../../sql/tokens.js';
import type { Engine, NativeRoutines, ProxyParameter } from '../engine.js';
import type { TableRef } from '../types.js';
import { classOf } from './catalog.js';
import { postgresDialect as dialect } from './dialect.js';
import { askWorker, catalogType, DEFAULT_CURSOR, STORED_REQUEST } from './worker-calls.js';

const SEAL = ', with the digest ';
export const PROXY_MARK = '-- Calls a stored routine of Espalier.';

/** An argument of a wider type is not cast to a narrower one unasked, so inputs take the wider. */
function typeOf({ type, mode }: ProxyParameter): string {
  const name = catalogType(type);
  const wider = { timestamp: 'timestamptz', int2: 'int4' }[name];
  return `pg_catalog.${mode === 'IN' ? (wider ?? name) : name}`;
}

/** OUT parameters are INOUT, so that a call can leave them out. All that follow a default need one too. */
function declarations(parameters: readonly ProxyParameter[]): string[] {
  const firstOptional = parameters.findIndex(({ isOptional }) => isOptional);
  return parameters.map((parameter, index) => {
    const { mode, name, literal = 'NULL' } = parameter;
    const text = literal === 'NULL' ? literal : dialect.text(literal.startsWith("'") ? unquote(literal) : literal);
    const fallback =
      firstOptional >= 0 && index >= firstOptional
        ? ` DEFAULT CAST(${text} AS pg_catalog.text)::${typeOf(parameter)}`
        : '';
    return `${mode === 'IN' ? 'IN' : 'INOUT'} ${dialect.identifier(name)} ${typeOf(parameter)}${fallback}`;
  });
}

function bodyOf({ schema, name }: TableRef, parameters: readonly ProxyParameter[]): string {
  const values = parameters.map((_, index) => `$${index + 1}::pg_catalog.text`);
  const sent = `'schema', ${dialect.text(schema)}, 'name', ${dialect.text(name)}, 'values', pg_catalog.json_build_array(${values.join(', ')})`;
  const assignments = parameters.map((parameter, index) =>
    parameter.mode === 'IN'
      ? ''
      : `  $${index + 1} := pg_catalog.json_extract_path_text(_reply, 'row', ${dialect.text(parameter.name)})::${typeOf(parameter)};\n`,
  );
  return `${PROXY_MARK}
DECLARE
  _request pg_catalog.int8;
  _reply pg_catalog.json;
BEGIN
  IF pg_catalog.to_regclass('idax.espalier_requests') IS NULL THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = 'Espalier runs this routine. Run espalier install, and start espalier worker.';
  END IF;${askWorker(STORED_REQUEST, sent, true)}
  PERFORM idax.espalier_deliver(_reply,
    CASE WHEN pg_catalog.json_extract_path(_reply, 'sets', '0') IS NOT NULL THEN '${DEFAULT_CURSOR}' END);
${assignments.join('')}END`;
}

export function postgresRoutines(engine: Pick<Engine, 'query'>): NativeRoutines {
  return {
    async seal(table, digest, subject = 'A stored routine of Espalier') {
      await engine.query(`COMMENT ON TABLE ${dialect.table(table)} IS ${dialect.text(subject + SEAL + digest)}`);
    },

    async sealOf(table) {
      const [[owner, comment, isOurs] = []] = await engine.query(`
        SELECT pg_catalog.pg_get_userbyid(c.relowner), pg_catalog.obj_description(c.oid, 'pg_class'),
          pg_catalog.pg_has_role(c.relowner, 'USAGE')
        FROM ${classOf(table)}`);
      return { owner: String(owner), digest: String(comment).split(SEAL)[1] ?? '', isOurs: isOurs === true };
    },

    async createProxy(routine, parameters) {
      await engine.query(`CREATE PROCEDURE ${dialect.table(routine)}(${declarations(parameters).join(', ')})
        LANGUAGE plpgsql SECURITY INVOKER AS ${dialect.text(bodyOf(routine, parameters))}`);
    },

    async dropProxy({ schema, name }) {
      const found = await engine.query(`
        SELECT p.oid::pg_catalog.regprocedure::pg_catalog.text
        FROM pg_catalog.pg_proc AS p JOIN pg_catalog.pg_namespace AS n ON n.oid = p.pronamespace
        WHERE nspname = ${dialect.text(schema)} AND upper(proname) = upper(${dialect.text(name)}::name)
          AND starts_with(prosrc, '${PROXY_MARK}')`);
      for (const [identity] of found) await engine.query(`DROP PROCEDURE ${identity}`);
    },
  };
}
