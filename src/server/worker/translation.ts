// A request as a statement for the library, and the statement's outcome as a reply.

import { withCommas } from '../../base/wording.js';
import { blobBytes, blobText } from '../../engines/blobs.js';
import { postgresDialect as dialect } from '../../engines/postgres/dialect.js';
import { catalogType } from '../../engines/postgres/worker-calls.js';
import {
  BIGINT,
  BLOB,
  type BoundValue,
  DATE,
  type DataType,
  DOUBLE,
  type Outcome,
  type ResultSet,
  VARCHAR,
  type Value,
} from '../../engines/types.js';
import type { AnyRoutine } from '../../routine/routine.js';
import { fullName, givesResultSets, typeKeyOf } from '../procedures/declarations.js';
import type { QueuedCall } from './queue-access.js';

const MOST_ROWS_SHOWN = 1000;

/** What an argument is bound as where its parameter takes any type, by PostgreSQL's name for its own. */
const SENT_TYPES: Readonly<Partial<Record<string, DataType>>> = {
  smallint: BIGINT,
  integer: BIGINT,
  bigint: BIGINT,
  numeric: DOUBLE,
  real: DOUBLE,
  'double precision': DOUBLE,
  date: DATE,
  text: VARCHAR,
};

/** Lays out rows for people to read. */
export type ShowRows = (resultSet: ResultSet) => string;

export interface RequestedCall {
  readonly statement: string;
  readonly parameters: BoundValue[];
  readonly commitsInParts: boolean;
  reply(outcome: Outcome): object;
}

export function moduleCall(routine: AnyRoutine, sent: QueuedCall['arguments'], show: ShowRows): RequestedCall {
  const [statement, parameters] = statementFor(routine, sent);
  const commitsInParts = 'transactions' in routine && routine.transactions === 'own';
  return { statement, parameters, commitsInParts, reply: (outcome) => replyFor(routine, outcome, show) };
}

/** The text is made of declared names alone. All that the caller wrote is bound. */
function statementFor(routine: AnyRoutine, sent: QueuedCall['arguments']): [string, BoundValue[]] {
  const parameters: BoundValue[] = [];
  const bind = (value: Value, type?: DataType): string => `$${parameters.push({ value: asText(value), type })}`;
  if (!('signature' in routine)) return [`CALL ${fullName(routine)}(${bind(sent.parameter_string ?? '')})`, parameters];
  const written = Object.entries(routine.signature).flatMap(
    ([key, { type, mode, presence, defaultValue, aliases }]) => {
      if (mode === 'OUT') return [`${key} => ?`];
      // PostgreSQL has filled in the defaults, but the routine should know what the caller chose.
      const chosen = [key, ...aliases].filter((name) => (sent[name] ?? defaultValue) !== defaultValue);
      const isNeeded = mode === 'INOUT' || presence === 'required' || presence === 'notNull';
      const names = chosen.length === 0 && isNeeded ? [key] : chosen;
      return names.map((name) => {
        const value = sent[name] ?? null;
        const isBytes = type.dataType.name === BLOB.name && value !== null;
        if (isBytes) return `${name} => ${bind(blobText(Buffer.from(String(value), 'hex')), BLOB)}`;
        return `${name} => ${bind(value, SENT_TYPES[String(sent[typeKeyOf(name)])])}`;
      });
    },
  );
  return [`CALL ${fullName(routine)}(${written.join(', ')})`, parameters];
}

/** What `idax.espalier_deliver` reads. */
function replyFor(routine: AnyRoutine, { resultSets }: Outcome, show: ShowRows): object {
  if (givesResultSets(routine)) return { sets: resultSets.map((set) => replySet(set, show)) };
  return { row: replyRow(resultSets[0]) };
}

export function replyRow({ columns, rows }: ResultSet = { columns: [], rows: [] }): object {
  return Object.fromEntries(
    columns.map(({ name, type }, index) => [dialect.fold(name), replyText(rows[0][index], type)]),
  );
}

export function replySet({ columns, rows }: ResultSet, show: ShowRows): object {
  const folded = columns.map(({ name, type }) => ({ name: dialect.fold(name), type }));
  const more = `These are the first of ${withCommas(rows.length)} rows. FETCH ALL from the cursor gives them all.`;
  const table = show({ columns: folded, rows: rows.slice(0, MOST_ROWS_SHOWN) });
  return {
    columns: folded.map(({ name, type }) => ({ name, type: catalogType(type) })),
    rows: rows.map((row) => row.map((value, index) => replyText(value, columns[index].type))),
    // On a line of its own, since psql puts NOTICE in front.
    shown: `\n${table}${rows.length > MOST_ROWS_SHOWN ? more : ''}`.trimEnd(),
  };
}

function replyText(value: Value, { name }: DataType): string | null {
  return name === BLOB.name && value !== null ? `\\x${blobBytes(String(value)).toString('hex')}` : asText(value);
}

function asText(value: Value): string | null {
  if (value === null) return null;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
