import { randomUUID } from 'node:crypto';
import { EspalierError } from '../../base/errors.js';
import type { Dialect } from '../dialect.js';
import type { BoundValue, Outcome, RowsListener } from '../types.js';
import type { HttpConnection } from './connection.js';
import { commandOf, isBlank, isQuery, piecesOf, wordsOf } from './lexer.js';

const TRANSACTION_VERBS = ['BEGIN', 'START', 'COMMIT', 'ROLLBACK', 'SAVEPOINT'];

/** The user's own statements share a server session, so SET holds for them. It cannot change what our queries mean. */
export class UserSession {
  private readonly id = randomUUID();

  constructor(
    private readonly connection: HttpConnection,
    public database: string,
  ) {}

  async execute(sql: string, onRows?: RowsListener): Promise<Outcome> {
    const words = wordsOf(sql).map((word) => word.toUpperCase());
    const command = commandOf(words);
    if (TRANSACTION_VERBS.includes(command)) {
      throw new EspalierError(
        'NOT_SUPPORTED',
        `ClickHouse has no transactions, so leave ${command} out. Each call is all or nothing by itself.`,
      );
    }
    if (endsWithFormat(words) && isQuery(sql)) {
      throw new EspalierError(
        'NOT_SUPPORTED',
        'A query cannot choose its FORMAT here. Leave it out; the command has --format.',
      );
    }
    // A call that follows an INSERT into a Distributed table must find its rows.
    const session = {
      session_id: this.id,
      session_timeout: '3600',
      ...(command === 'INSERT' && { insert_distributed_sync: '1' }),
    };
    const result = await this.connection.execute(sql, { ...session, database: this.database }, onRows);
    if (command === 'USE')
      this.database = String((await this.connection.execute('SELECT currentDatabase()', session))?.rows[0][0]);
    return { command, resultSets: result ? [result] : [] };
  }
}

/** `format` may also be a column, as in `ORDER BY format DESC`. */
function endsWithFormat(words: readonly string[]): boolean {
  const at = words.lastIndexOf('FORMAT');
  const named =
    /^(TAB|TSV|CSV|JSON|PRETTY|VERTICAL|VALUES|NATIVE|ROWBINARY|XML|NULL|PARQUET|ARROW|AVRO|ORC|MARKDOWN|TSKV|RAW)/;
  return at > 0 && named.test(words[at + 1] ?? '') && [undefined, ';', 'SETTINGS'].includes(words[at + 2]);
}

/** Old servers have no query parameters, so each `$n` outside quotes and comments becomes a literal. */
export function bindValues(dialect: Dialect, sql: string, parameters: readonly BoundValue[]): string {
  if (parameters.length === 0) return sql;
  const bound = piecesOf(sql).map((piece, at, pieces) => {
    if (!/^\$\d+$/.test(piece)) return piece;
    const parameter = parameters[Number(piece.slice(1)) - 1];
    if (!parameter)
      throw new EspalierError('MISSING_PARAMETER', `There is no value for ${piece}. Give one for each placeholder.`);
    const { value, type } = parameter;
    // An old server's boolean is an enum, which its logic refuses. A number serves on every server.
    if (type?.kind === 'boolean' && isCondition(pieces, at)) {
      return `CAST(${value === null ? 'NULL' : Number(String(value) === 'true' || Number(value) === 1)} AS Nullable(UInt8))`;
    }
    return literalOf(dialect, parameter);
  });
  return bound.join('');
}

function isCondition(pieces: readonly string[], at: number): boolean {
  const before = pieces.findLast((piece, index) => index < at && !isBlank(piece) && piece !== '(');
  const after = pieces.find((piece, index) => index > at && !isBlank(piece));
  return /^(NOT|AND|OR|WHERE|HAVING|WHEN)$/i.test(before ?? '') || /^(AND|OR)$/i.test(after ?? '');
}

function literalOf(dialect: Dialect, { value, type }: BoundValue): string {
  if (value === null) return type ? `CAST(NULL AS ${dialect.typeName(type)})` : 'NULL';
  if (type?.kind === 'float' && !Number.isNaN(Number(value)) && value !== '') {
    return `CAST(${dialect.double(Number(value))} AS ${dialect.typeName(type)})`;
  }
  if (type) return dialect.fromLabel(dialect.text(String(value)), type, dialect.typeName(type));
  if (typeof value === 'string') return dialect.text(value);
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return dialect.double(value);
  return value < 0 ? `(${value})` : String(value);
}
