import { EspalierError } from '../../base/errors.js';
import { words } from '../../sql/tokens.js';
import type { Db2Forms, RunQuery } from '../db2-forms.js';
import { identifier, text } from './literals.js';

async function lists(query: RunQuery, table: string, name: string): Promise<boolean> {
  const found = await query(`
    SELECT 1 FROM system.${table}
    WHERE name = ${text(name)} OR (case_insensitive AND lower(name) = ${text(name.toLowerCase())})`);
  return found.length > 0;
}

export const clickHouseDb2Forms: Db2Forms = {
  typeKeywords: new Set(),
  namesakes: words('RAND CHAR TRANSLATE'),
  types: { CLOB: 'String', DBCLOB: 'String', GRAPHIC: 'String', VARGRAPHIC: 'String', DECFLOAT: 'Float64' },
  takes: new Set(['RENAME TABLE']),
  random: 'divide(rand(), 4294967296)',
  aggregates: { CORRELATION: 'corrStable', COVARIANCE: 'covarPopStable', COVARIANCE_SAMP: 'covarSampStable' },
  hasFunction: (query, name) => lists(query, 'functions', name),
  hasType: (query, name) => lists(query, 'data_type_families', name),
  // A decimal that is given a smaller scale is cut off.
  cutOff: (sql, digits, scale) => `toDecimal128(toDecimal128(toString(${sql}), ${38 - digits}), ${scale})`,
  padded: (sql, length, pad) => `substringUTF8(concat(${sql}, repeat(${pad}, ${length})), 1, ${length})`,
  translate: (sql, from, to) => `translateUTF8(${sql}, ${from}, ${to})`,
  useSchema: (schema) => `USE ${identifier(schema)}`,
  async like(_query, table, withDefaults) {
    if (withDefaults) return `AS ${table}`;
    throw new EspalierError('NOT_SUPPORTED', 'ClickHouse has no form of EXCLUDING DEFAULTS. List the columns.');
  },
};
