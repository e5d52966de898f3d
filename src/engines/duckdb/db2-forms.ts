import { randomBytes } from 'node:crypto';
import { doubleQuoted } from '../../sql/names.js';
import { words } from '../../sql/tokens.js';
import {
  type Db2Forms,
  digitsOf,
  type RunQuery,
  STANDARD_AGGREGATES,
  STANDARD_TYPE_KEYWORDS,
  sequenceOptions,
} from '../db2-forms.js';

const SEQUENCE_PREFIX = 'espalier_identity_';

/** Dropping a table leaves its sequence behind. */
async function dropUnusedSequences(query: RunQuery): Promise<string[]> {
  const unused = await query(`
    SELECT database_name, schema_name, sequence_name FROM duckdb_sequences()
    WHERE starts_with(sequence_name, '${SEQUENCE_PREFIX}') AND database_name = current_database()
      AND NOT EXISTS (SELECT 1 FROM duckdb_columns() WHERE contains(column_default, sequence_name))`);
  return unused.map((parts) => `DROP SEQUENCE IF EXISTS ${parts.map((part) => doubleQuoted(String(part))).join('.')}`);
}

export function duckDbDb2Forms(text: (value: string) => string): Db2Forms {
  const lists = async (query: RunQuery, what: 'function' | 'type', name: string): Promise<boolean> => {
    const found = await query(`
      SELECT 1 FROM duckdb_${what}s()
      WHERE lower(${what}_name) = lower(${text(name)}) AND in_search_path(database_name, schema_name)`);
    return found.length > 0;
  };
  return {
    typeKeywords: words(STANDARD_TYPE_KEYWORDS),
    namesakes: words('TRANSLATE'),
    types: { CLOB: 'VARCHAR', DBCLOB: 'VARCHAR', GRAPHIC: 'VARCHAR', VARGRAPHIC: 'VARCHAR', DECFLOAT: 'DOUBLE' },
    takes: new Set(['FETCH FIRST', 'SET SCHEMA =', 'TEMPORARY', 'WITH DATA', 'CREATE SCHEMA']),
    random: 'random()',
    aggregates: STANDARD_AGGREGATES,
    division: '//',
    hasFunction: (query, name) => lists(query, 'function', name),
    hasType: (query, name) => lists(query, 'type', name),
    cutOff: (sql, digits, scale) => `trunc(CAST(${digitsOf(sql)} AS DECIMAL(38, ${38 - digits})), ${scale})`,
    padded: (sql, length, pad) => `rpad(${sql}, CAST(${length} AS INTEGER), ${pad})`,
    translate: (sql, from, to) => `translate(${sql}, ${from}, ${to})`,
    useSchema: (schema) => `SET schema = ${text(doubleQuoted(schema))}`,
    async like(query, table, withDefaults) {
      const columns = (await query(`DESCRIBE ${table}`)).map(([name, type, nullable, , initial]) => {
        const keeps = withDefaults && initial !== null && !String(initial).includes(SEQUENCE_PREFIX);
        return `${doubleQuoted(String(name))} ${type}${nullable === 'NO' ? ' NOT NULL' : ''}${keeps ? ` DEFAULT ${initial}` : ''}`;
      });
      return `(${columns.join(', ')})`;
    },
    async identity(query, identity, _always, schema) {
      const name = `${schema ? `${schema}.` : ''}${SEQUENCE_PREFIX}${randomBytes(8).toString('hex')}`;
      const create = `CREATE ${schema ? '' : 'TEMPORARY '}SEQUENCE ${name} ${sequenceOptions(identity)}`;
      return {
        before: [...(await dropUnusedSequences(query)), create],
        clause: `NOT NULL DEFAULT nextval(${text(name)})`,
      };
    },
  };
}
