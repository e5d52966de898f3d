import { batches } from '../../../base/collections.js';
import type { Engine } from '../../engine.js';
import type { Frequencies, KeyToCount, ValueListing } from '../../statistics/frequencies.js';
import type { StoredColumn } from '../../statistics/index.js';
import { postgresDialect as dialect } from '../dialect.js';
import { withSettings } from '../transaction.js';

/** A scan unpacks each row up to the column that it needs. So a wide table is read once for so many columns. */
const COLUMNS_PER_COPY = 16;
/** As in ANALYZE, longer values are only counted. */
const LONGEST_LISTED_BYTES = 1024;
const DRAW_RANGE = 2 ** 30;

export const keysOf = (key: KeyToCount): readonly string[] => ('column' in key ? [key.column.value] : key.keys);

export const conditionOf = (key: KeyToCount): string =>
  'column' in key ? `${key.column.value} IS NOT NULL` : (key.where ?? 'true');

/** A rare value is drawn by its hash, with a chance in proportion to its rows. */
function isListed({ width }: StoredColumn, { allFrom, oneIn }: ValueListing): string {
  const isDrawn = `(hash_array(ARRAY[v]) & ${DRAW_RANGE - 1}) < n * ${Math.ceil(DRAW_RANGE / oneIn)}`;
  const isShort = typeof width === 'number' ? '' : ` AND octet_length(format('%s', v)) <= ${LONGEST_LISTED_BYTES}`;
  return `CASE WHEN n >= ${allFrom} OR ${isDrawn} THEN true${isShort} END`;
}

/** One pass over the groups gives the spectrum and the listed values, so that only those are sorted. */
function frequenciesSql(from: string, key: KeyToCount): string {
  const counts = (value = ''): string =>
    `(SELECT ${value} count(*) AS n FROM ${from} WHERE ${conditionOf(key)} GROUP BY ${keysOf(key).join(', ')}) AS counts`;
  const spectrum = '(SELECT json_agg(ARRAY[n, k] ORDER BY n DESC) FROM classes)';
  if (!('column' in key && key.listing)) {
    return `(WITH classes AS (SELECT n, count(*) AS k FROM ${counts()} GROUP BY n) SELECT json_build_array(${spectrum})::text)`;
  }
  const { column, listing } = key;
  return `(WITH classes AS MATERIALIZED (
      SELECT n, count(*) AS k, array_agg(v) FILTER (WHERE ${isListed(column, listing)}) AS listed
      FROM ${counts(`${column.value} AS v,`)} GROUP BY n)
    SELECT json_build_array(${spectrum}, array_agg(format('%s', v)), array_agg(n))::text
    FROM (SELECT v, n FROM classes, unnest(listed) AS v ORDER BY v ${column.planning?.collate}) AS sorted)`;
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
  const count = async (batch: readonly KeyToCount[], source: string, prefix = ''): Promise<void> => {
    const [cells] = await engine.query(
      `${prefix} SELECT ${batch.map((key) => frequenciesSql(source, key)).join(', ')}`,
    );
    for (const [at, key] of batch.entries()) found.set(key, parseFrequencies(String(cells[at]), key));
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
