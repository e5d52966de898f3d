import { batches } from '../../../base/collections.js';
import type { Engine } from '../../engine.js';
import { aggregateEach } from '../../queries/totals.js';
import type { Frequencies, KeyToCount, ValueListing } from '../../statistics/frequencies.js';
import type { StoredColumn } from '../../statistics/index.js';
import { postgresDialect as dialect } from '../dialect.js';
import { withSettings } from '../transaction.js';

/** A scan unpacks each row up to the column that it needs. So a wide table is read once for so many columns. */
const COLUMNS_PER_COPY = 16;
/** As in ANALYZE, longer values are only counted. */
const LONGEST_LISTED_BYTES = 1024;
const DRAW_RANGE = 2 ** 30;
const PEEKED_ROWS = 5000;

export const keysOf = (key: KeyToCount): readonly string[] => ('column' in key ? [key.column.value] : key.keys);

export const conditionOf = (key: KeyToCount): string =>
  'column' in key ? `${key.column.value} IS NOT NULL` : (key.where ?? 'true');

/** Hashing is quickest for few values and sorting for many, and values that all differ need no grouping. */
type CountingMethod = 'hash' | 'sort' | 'unique';

/** A rare value `v` is drawn by its hash, with a chance in proportion to its `n` rows. */
function isListed({ width }: StoredColumn, { allFrom, oneIn }: ValueListing, n: string): string {
  const isDrawn = `(hash_array(ARRAY[v]) & ${DRAW_RANGE - 1}) < ${n} * ${Math.ceil(DRAW_RANGE / oneIn)}`;
  const isShort = typeof width === 'number' ? 'true' : `octet_length(format('%s', v)) <= ${LONGEST_LISTED_BYTES}`;
  return `CASE WHEN ${n} >= ${allFrom} OR ${isDrawn} THEN ${isShort} END`;
}

/** One pass gives the spectrum and the listed values, so that only those are put in order. A wrong `unique` gives no classes. */
function frequenciesSql(from: string, key: KeyToCount, method: CountingMethod): string {
  const rows = `FROM ${from} WHERE ${conditionOf(key)}`;
  const spectrum = '(SELECT json_agg(ARRAY[n, k] ORDER BY n DESC) FROM classes)';
  if (!('column' in key && key.listing)) {
    return `(WITH classes AS (SELECT n, count(*) AS k FROM (SELECT count(*) AS n ${rows} GROUP BY ${keysOf(key)}) AS counts GROUP BY n)
      SELECT json_build_array(${spectrum})::text)`;
  }
  const { column, listing } = key;
  const values = `(SELECT ${column.value} AS v ${rows} ${method === 'sort' ? 'ORDER BY 1 OFFSET 0' : ''}) AS present`;
  const listed = (n: string): string => `array_agg(v) FILTER (WHERE ${isListed(column, listing, n)}) AS listed`;
  const classes =
    method === 'unique'
      ? `SELECT 1 AS n, count(*) AS k, ${listed('1')} FROM ${values} HAVING count(DISTINCT v) = count(*)`
      : `SELECT n, count(*) AS k, ${listed('n')} FROM (SELECT v, count(*) AS n FROM ${values} GROUP BY v) AS counts GROUP BY n`;
  return `(WITH classes AS MATERIALIZED (${classes})
    SELECT json_build_array(${spectrum}, array_agg(format('%s', v)), array_agg(n))::text
    FROM (SELECT v, n FROM classes, unnest(listed) AS v ORDER BY v ${column.planning?.collate}) AS sorted)`;
}

/** A guess from the first rows, which decides only the speed. */
async function methodsFor(
  engine: Engine,
  from: string,
  keys: readonly KeyToCount[],
): Promise<Map<KeyToCount, CountingMethod>> {
  const listed = keys.filter((key) => 'column' in key && key.listing);
  const counts = await aggregateEach(
    engine,
    `(SELECT * FROM ${from} LIMIT ${PEEKED_ROWS}) AS first_rows`,
    listed,
    (key) => [`count(DISTINCT ${keysOf(key)})`, `count(${keysOf(key)})`],
  );
  return new Map(
    counts.map(([distinct, present], at) => [
      listed[at],
      distinct <= 0.9 * present || present === 0 ? 'hash' : distinct < present ? 'sort' : 'unique',
    ]),
  );
}

function parseFrequencies(json: string, key: KeyToCount): Frequencies {
  const [classes, texts, counts]: [[number, number][] | null, string[] | null, number[]] = JSON.parse(json);
  const spectrum = (classes ?? []).map(([count, values]) => ({ count, values }));
  if (!('column' in key && key.listing)) return { spectrum };
  const { allFrom, oneIn } = key.listing;
  const listed = (texts ?? []).map((text, at) => {
    const count = counts[at];
    return { text, count, weight: count >= allFrom ? count : Math.max(count, oneIn) };
  });
  return { spectrum, listed };
}

/** `from` is read once for each key, unless it is dear to read. Counting may use the memory that maintenance gets. */
export async function postgresFrequencies(
  engine: Engine,
  from: string,
  keys: readonly KeyToCount[],
  { columns, isSample }: { readonly columns: number; readonly isSample: boolean },
): Promise<Frequencies[]> {
  const found = new Map<KeyToCount, Frequencies>();
  const methods = await methodsFor(engine, from, isSample ? [] : keys);
  const count = async (batch: readonly KeyToCount[], source: string, prefix = ''): Promise<void> => {
    const cells = batch.map((key) => frequenciesSql(source, key, methods.get(key) ?? 'hash'));
    const [answers] = await engine.query(`${prefix} SELECT ${cells.join(', ')}`);
    for (const [at, key] of batch.entries()) found.set(key, parseFrequencies(String(answers[at]), key));
    const misjudged = batch.filter((key) => methods.get(key) === 'unique' && found.get(key)?.spectrum.length === 0);
    for (const key of misjudged) methods.set(key, 'sort');
    if (misjudged.length > 0) await count(misjudged, source, prefix);
  };
  const [[memory]] = await engine.query(`SELECT max(setting::int8) FROM pg_catalog.pg_settings
    WHERE name IN ('work_mem', 'maintenance_work_mem')`);
  await withSettings(engine, { work_mem: String(memory) }, async () => {
    const copied = isSample || columns > COLUMNS_PER_COPY ? keys.filter((key) => 'column' in key) : [];
    for (const batch of batches(copied, COLUMNS_PER_COPY)) {
      const names = batch.map(({ column }) => dialect.identifier(column.name));
      await count(batch, 'espalier_rows', `WITH espalier_rows AS MATERIALIZED (SELECT ${names} FROM ${from})`);
    }
    for (const key of keys) if (!found.has(key)) await count([key], from);
  });
  return keys.map((key) => found.get(key) as Frequencies);
}
