import { type DataType, DOUBLE, VARCHAR } from '../../engines/types.js';
import type { DecimalMark } from '../options.js';
import type { FileSource, LoadContext } from '../source.js';
import { isPresent } from './convert.js';
import { plainNumber } from './numbers.js';
import { significantDigits } from './sql.js';
import { withTrait } from './survey.js';
import type { SurveyedColumn } from './surveyed-column.js';

const DECIMAL_DIGITS = 38;

/**
 * The type for numbers of which some have more digits than a DOUBLE is sure to keep. Most such numbers are doubles that
 * a program printed in full, and lose nothing.
 */
export async function exactType(
  { column, cell, mark }: { column: SurveyedColumn; cell: string; mark: DecimalMark },
  source: FileSource,
  loading: LoadContext,
): Promise<DataType> {
  const printed = significantDigits("printf('%.' || greatest(length(digits) - 1, 0) || 'e', value)");
  const isRounded = `digits <> ${significantDigits('CAST(value AS VARCHAR)')} AND digits <> ${printed}`;
  const [[rounded, merges, whole, scale]] = await loading.reader.query(`
    WITH cells AS (SELECT ${source.place.sql} AS place, ${cell} AS cell FROM ${source.from}),
    numbers AS (SELECT *, ${plainNumber('cell', mark)} AS plain FROM cells WHERE ${isPresent('cell')}),
    parsed AS (SELECT *, TRY_CAST(plain AS DOUBLE) AS value, ${significantDigits('plain')} AS digits FROM numbers),
    doubles AS (
      SELECT min([CAST(place AS VARCHAR), cell]) FILTER (${isRounded}) AS rounded, min(place) AS place,
        min(digits) <> max(digits) AS merges, max(length(regexp_extract(plain, '^[-+]?0*(\\d*)', 1))) AS whole,
        max(length(regexp_extract(plain, '\\.(\\d*)', 1))) AS scale
      FROM parsed GROUP BY value)
    SELECT arg_min(rounded, place), bool_or(merges), max(whole), max(scale) FROM doubles`);
  if (!rounded && !merges) return DOUBLE;

  const witness = Array.isArray(rounded)
    ? { place: Number(rounded[0]), example: String(rounded[1]) }
    : (withTrait(column.values, 'long') ?? column.values[0]);
  const fault = `${column.cite(witness)} has more digits than a DOUBLE keeps`;
  const precision = Number(whole) + Number(scale);
  if (precision <= DECIMAL_DIGITS && !['exponent', 'percent'].some((trait) => withTrait(column.values, trait))) {
    // All the digits that there are, so that larger numbers can be appended.
    const type: DataType = { kind: 'decimal', name: `DECIMAL(${DECIMAL_DIGITS},${scale})` };
    loading.notice(`Column ${column.shown} is ${type.name}: ${fault}.`);
    return type;
  }
  if (merges) {
    loading.notice(`Column ${column.shown} stays text: ${fault}. To round it, give ${column.typeOption('double')}.`);
    return VARCHAR;
  }
  loading.notice(`${fault}, and was rounded. To keep them all, give ${column.typeOption('text')}.`);
  return DOUBLE;
}
