import { fileURLToPath } from 'node:url';
import { quote } from '../support/stored-table.js';

const parquet = fileURLToPath(new URL('../../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url));

/** US flights of 2001. The file is in date order, so a smaller table is drawn by hash to span all of it. */
export const tableF = {
  label: 'F',
  fullRows: 3_000_000,
  inputs: ['distance', 'minute_of_day', 'day_of_week', 'day_of_year'],
  targets: { classification: 'late', regression: 'delay' },
  select: (rows) => `
    SELECT * FROM (
      SELECT file_row_number AS id, distance, hour(date) * 60 + minute(date) AS minute_of_day,
        dayofweek(date) AS day_of_week, dayofyear(date) AS day_of_year, origin, destination, delay, delay > 15 AS late
      FROM read_parquet(${quote(parquet)}, file_row_number = true)
      ORDER BY hash(id) LIMIT ${rows})
    ORDER BY id`,
};
