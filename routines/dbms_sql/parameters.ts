import { DynamicCursors, type ParsedStatement } from '../../src/modules/dynamic-sql/cursors.js';
import type { SessionContext } from '../../src/routine/context.js';
import { input } from '../../src/routine/signature.js';
import { integer } from '../../src/routine/sql-types.js';

/** Cursors are in memory, and a statement runs in whatever transaction the caller has. */
export const onConnection = { transactions: 'own', needsCallersConnection: true } as const;

export const LONGEST_LOB = 2 ** 31 - 1;

export const c = input(integer, 'The cursor, from OPEN_CURSOR.').notNull();

export const statementOf = ({ session }: SessionContext, id: number): ParsedStatement =>
  session.stateOf(DynamicCursors).statement(id);
