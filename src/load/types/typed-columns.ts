import type { Column, DataType } from '../../engines/types.js';
import { type FileSource, invalidFile, type LoadContext, type SourceColumn, showOption } from '../source.js';
import { type Conventions, settleConventions } from './conventions.js';
import { convert, isPresent, tryConvert } from './convert.js';
import { inferType, mixedCurrencies, reportReading } from './infer.js';
import { exactType } from './precision.js';
import { isAmong } from './sql.js';
import { survey, withTrait } from './survey.js';
import { SurveyedColumn } from './surveyed-column.js';

export interface TypedColumn extends Column {
  /** Its value in a query over `Source.from`. */
  readonly sql: string;
  readonly isEmpty?: boolean;
}

/** Gives each column of the source its type, and makes sure that every value fits. */
export async function typeColumns(
  source: FileSource,
  names: readonly string[],
  declared: readonly (DataType | undefined)[],
  loading: LoadContext,
): Promise<TypedColumn[]> {
  const { nulls = [] } = loading.options;
  const texts = source.columns.map((column) => textOf(column, nulls));
  const known = source.columns.map(({ content }, index): TypedColumn | undefined => {
    const [name, type] = [names[index], declared[index] ?? content];
    if (typeof type === 'string') return undefined;
    if (type.kind === 'text') return { name, type, sql: texts[index] };
    const isConverted = declared[index] && (typeof content === 'string' || content.name !== type.name);
    return isConverted ? undefined : { name, type, sql: source.columns[index].sql };
  });

  const open = [...names.keys()].filter((index) => !known[index]);
  const cellOf = (index: number): string => `trim(${texts[index]})`;
  const surveyed = (await survey(source, open.map(cellOf), loading)).map((spellings, at) => {
    const index = open[at];
    const rules = { declared: declared[index], onlyTimes: source.columns[index].content === 'strings' };
    return new SurveyedColumn(names[index], spellings, source.place.unit, rules);
  });
  const conventions = settleConventions(surveyed, source, loading);

  for (const [at, column] of surveyed.entries()) {
    const index = open[at];
    let type = declared[index] ?? inferType(column, conventions, loading);
    if (!declared[index] && type.kind === 'float' && withTrait(column.values, 'long')) {
      type = await exactType({ column, cell: cellOf(index), mark: conventions.mark }, source, loading);
    }
    if (declared[index]) await requireFit({ column, type, cell: cellOf(index), conventions }, source, loading);
    reportReading(column, type, loading);
    const sql = type.kind === 'text' ? texts[index] : convert(cellOf(index), column, type, conventions);
    known[index] = { name: column.name, type, sql, isEmpty: column.spellings.length === 0 };
  }
  return known.filter((column) => column !== undefined);
}

function textOf({ sql, content }: SourceColumn, nulls: readonly string[]): string {
  const text = typeof content === 'string' ? sql : `CAST(${sql} AS VARCHAR)`;
  return nulls.length === 0 ? text : `CASE WHEN NOT (${isAmong(`trim(${text})`, nulls)}) THEN ${text} END`;
}

interface DeclaredColumn {
  readonly column: SurveyedColumn;
  readonly type: DataType;
  readonly cell: string;
  readonly conventions: Conventions;
}

async function requireFit(
  { column, type, cell, conventions }: DeclaredColumn,
  source: FileSource,
  loading: LoadContext,
): Promise<void> {
  if (column.currencies.length > 1)
    throw invalidFile(`${mixedCurrencies(column)}, which ${type.name} cannot tell apart.`);
  const [misfit] = await loading.reader.query(`
    SELECT cell, place FROM (SELECT ${source.place.sql} AS place, ${cell} AS cell FROM ${source.from})
    WHERE ${isPresent('cell')} AND ${tryConvert('cell', type, conventions)} IS NULL ORDER BY place LIMIT 1`);
  if (!misfit) return;
  const example = String(misfit[0]);
  throw invalidFile(
    `${column.cite({ example, place: Number(misfit[1]) })} cannot be read as ${type.name}. Give ${showOption('null', example)} if it means a missing value, or give the column another type.`,
  );
}
