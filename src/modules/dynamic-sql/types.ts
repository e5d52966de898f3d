import { DOUBLE, exactNumber } from '../../engines/types.js';
import { double, integer, recordsOf, type SqlType, varchar } from '../../routine/sql-types.js';

/** Digits that a double cannot hold stay text, as they do in a result. */
export const decfloat: SqlType<number | string> = {
  name: 'DECFLOAT',
  dataType: DOUBLE,
  convert: (value) =>
    typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) ? exactNumber(value) : double.convert(value),
};

export const DESCRIPTION_FIELDS = {
  col_type: integer,
  col_max_len: integer,
  col_name: varchar(128),
  col_name_len: integer,
  col_schema_name: varchar(128),
  col_schema_name_len: integer,
  col_precision: integer,
  col_scale: integer,
  col_charsetid: integer,
  col_charsetform: integer,
  col_null_ok: integer,
};

export const DESC_TAB = recordsOf('DESC_TAB', DESCRIPTION_FIELDS);
export const DESC_TAB2 = recordsOf('DESC_TAB2', DESCRIPTION_FIELDS);
