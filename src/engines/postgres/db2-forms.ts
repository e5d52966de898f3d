import { doubleQuoted } from '../../sql/names.js';
import { words } from '../../sql/tokens.js';
import { type Db2Forms, digitsOf, STANDARD_AGGREGATES, STANDARD_TYPE_KEYWORDS, sequenceOptions } from '../db2-forms.js';

export function postgresDb2Forms(text: (value: string) => string): Db2Forms {
  return {
    typeKeywords: words(STANDARD_TYPE_KEYWORDS),
    namesakes: words('TRANSLATE'),
    types: {
      CLOB: 'TEXT',
      DBCLOB: 'TEXT',
      GRAPHIC: 'TEXT',
      VARGRAPHIC: 'TEXT',
      DECFLOAT: 'NUMERIC',
      DOUBLE: 'DOUBLE PRECISION',
      BLOB: 'BYTEA',
    },
    takes: new Set(['FETCH FIRST', 'IDENTITY', 'TEMPORARY', 'WITH DATA', 'CREATE SCHEMA']),
    random: 'random()',
    aggregates: STANDARD_AGGREGATES,
    division: '/',
    async hasFunction(query, name) {
      const found = await query(`
        SELECT 1 FROM pg_catalog.pg_proc WHERE proname = ${text(name.toLowerCase())} AND pg_function_is_visible(oid)`);
      return found.length > 0;
    },
    async hasType(query, name) {
      const found = await query(`
        SELECT 1 FROM pg_catalog.pg_type WHERE typname = ${text(name.toLowerCase())} AND pg_type_is_visible(oid)`);
      return found.length > 0;
    },
    hasRole: async (query, name) =>
      (await query(`SELECT 1 FROM pg_catalog.pg_roles WHERE rolname = ${text(name)}`)).length > 0,
    cutOff: (sql, _digits, scale) => `trunc(CAST(${digitsOf(sql)} AS NUMERIC), ${scale})`,
    padded: (sql, length, pad) => `rpad(${sql}, ${length}, ${pad})`,
    translate: (sql, from, to) => `translate(${sql}, ${from}, ${to})`,
    useSchema: (schema) => `SET search_path TO ${doubleQuoted(schema)}`,
    like: async (_query, table, withDefaults) => `(LIKE ${table}${withDefaults ? ' INCLUDING DEFAULTS' : ''})`,
    identity: async (_query, identity, always) => ({
      before: [],
      clause: `GENERATED ${always ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY (${sequenceOptions(identity)})`,
    }),
  };
}
