// What DBMS_SQL keeps for one connection.
import { EspalierError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import type { ResultSet, Value } from '../../engines/types.js';
import type { SqlType, TypedValue } from '../../routine/sql-types.js';

/** It also ends a recursion in which each statement opens a cursor for the next. */
const MOST_CURSORS = 1000;

export interface Bind {
  datum: TypedValue;
  /** The longest value that a statement may leave in it. */
  readonly size?: number;
}

export interface DefinedColumn {
  readonly type: SqlType<unknown, unknown>;
  readonly size?: number;
}

/** All that the next PARSE forgets. */
export interface ParsedStatement {
  /** With a variable in the place of each marker. DDL has none, since PARSE has run it. */
  readonly sql?: string;
  /** By the markers' names in lower case, without the colon. A marker that is not bound yet has no value. */
  readonly binds: Map<string, Bind | undefined>;
  readonly defined: Map<number, DefinedColumn>;
  result?: ResultSet;
  fetched: number;
  row?: readonly Value[];
}

export interface DynamicCursor {
  statement?: ParsedStatement;
  isRunning?: boolean;
}

export class DynamicCursors {
  /** The rows fetched from any cursor since the latest PARSE. */
  rowCount = 0;
  private readonly cursors = new Map<number, DynamicCursor>();
  private lastId = 0;

  open(): number {
    enforceLimit(this.cursors.size + 1, MOST_CURSORS, 'open cursors', 'Free some with CLOSE_CURSOR.');
    this.cursors.set(++this.lastId, {});
    return this.lastId;
  }

  isOpen(id: number): boolean {
    return this.cursors.has(id);
  }

  close(id: number): void {
    this.cursor(id);
    this.cursors.delete(id);
  }

  cursor(id: number): DynamicCursor {
    const cursor = this.cursors.get(id);
    if (!cursor) throw outOfOrder(`Cursor ${id} is not open. Get one from OPEN_CURSOR.`);
    if (cursor.isRunning) throw outOfOrder(`Cursor ${id} is running this statement. Open another.`);
    return cursor;
  }

  statement(id: number): ParsedStatement {
    const { statement } = this.cursor(id);
    if (!statement) throw outOfOrder(`Cursor ${id} has no statement. Call PARSE first.`);
    return statement;
  }
}

export function outOfOrder(message: string): EspalierError {
  return new EspalierError('INVALID_PARAMETER', message, { sqlstate: '24501' });
}
