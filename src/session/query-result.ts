import type { Outcome, ResultSet, Value } from '../engines/types.js';
import type { CallOptions } from '../routine/context.js';

export interface ObjectRows<Row = Record<string, Value>> {
  readonly columns: string[];
  readonly rows: Row[];
}

/** `columns` and `rows` are those of the last statement's first result set. */
export interface QueryResult<Row = Record<string, Value>> extends ObjectRows<Row> {
  /** Every result set of the last statement. */
  readonly resultSets: ObjectRows[];
  /** Rows changed by the last statement, where it changes rows. */
  readonly rowCount?: number;
  readonly notices: string[];
  /** The lines of DBMS_OUTPUT, when SERVEROUTPUT is on. */
  readonly output: string[];
}

/** Runs something and gathers its rows and notices as the API returns them. */
export async function collect(
  options: CallOptions,
  run: (options: CallOptions) => Promise<Outcome | undefined>,
): Promise<QueryResult> {
  const notices: string[] = [];
  const onNotice = (text: string): void => {
    notices.push(text);
    options.onNotice?.(text);
  };
  const output: string[] = [];
  const onOutput = (line: string): void => {
    output.push(line);
    options.onOutput?.(line);
  };
  const outcome = await run({ ...options, onNotice, onOutput });
  const resultSets = outcome?.resultSets.map(asObjects) ?? [];
  return { ...(resultSets[0] ?? { columns: [], rows: [] }), resultSets, rowCount: outcome?.rowCount, notices, output };
}

function asObjects(set: ResultSet): ObjectRows {
  const columns = distinctNames(set.columns.map(({ name }) => name));
  return { columns, rows: set.rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]]))) };
}

/** A repeated name gets a number, since an object holds each key once. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  const seen = new Set<string>();
  return names.map((name) => {
    let distinct = name;
    for (let n = 2; seen.has(distinct) || (distinct !== name && taken.has(distinct)); n++) distinct = `${name}_${n}`;
    seen.add(distinct);
    return distinct;
  });
}
