// The records of a file as rows for a table, with an account of what was skipped and cut.
import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { findColumn, type Table } from '../../columns/tables.js';
import type { Cell, ColumnDefinition } from '../../engines/types.js';
import { showIdentifier } from '../../sql/names.js';
import { showCell } from '../source.js';
import { RowCounter } from '../text/tidy-rows.js';
import type { ImportCommand } from './command.js';
import { type Cut, type FieldReader, fieldReader } from './fields.js';
import type { DelRecord } from './records.js';

/** A column that the file has a field for. */
interface Filled {
  readonly column: ColumnDefinition;
  readonly field: number;
  readonly read: FieldReader;
  /** Whether the engine supplies the value where the field is empty. */
  readonly hasDefault: boolean;
}

export class RowConverter {
  readonly columns: readonly Filled[];
  /** Each set of columns that some row leaves to the engine, as a 0 or 1 for each column. */
  readonly omissions = new Set<string>();
  private readonly width: number;
  private readonly skipped = new RowCounter();
  private firstFault = '';
  private readonly wide = new RowCounter();
  private readonly short = new RowCounter();
  private readonly cuts = { fraction: new RowCounter(), text: new RowCounter() };
  private cutsOfRow: Cut[] = [];

  constructor(table: Table, definitions: readonly ColumnDefinition[], { columns, fields, format }: ImportCommand) {
    const names = columns?.map((name) => findColumn(table, name).name) ?? definitions.map(({ name }) => name);
    const treatment = ({ identity, isComputed }: ColumnDefinition) =>
      identity ? format.identity : isComputed ? format.generated : undefined;
    const listed = names
      .flatMap((name) => definitions.filter((column) => column.name === name))
      .filter((column) => treatment(column) !== 'missing');
    const repeated = names.find((name, at) => names.indexOf(name) < at);
    if (repeated) throw new EspalierError('INVALID_PARAMETER', `${showIdentifier(repeated)} is listed twice.`);
    if (fields && fields.length !== listed.length) {
      const message = `METHOD P names ${counted(fields.length, 'field')} for ${counted(listed.length, 'column')}.`;
      throw new EspalierError('INVALID_PARAMETER', message);
    }
    this.width = fields ? Number.POSITIVE_INFINITY : listed.length;
    this.columns = listed
      .map((column, at) => ({
        column,
        field: fields?.[at] ?? at,
        read: fieldReader(column, format, (cut) => this.cutsOfRow.push(cut)),
        hasDefault: !!column.identity || column.isComputed || (!!format.usesDefaults && column.fallback !== undefined),
      }))
      .filter(({ column }) => treatment(column) !== 'ignore');
  }

  /** The line, the omission and then the values, or nothing if the row is skipped. */
  convert({ line, fields }: DelRecord): Cell[] | undefined {
    if (!fields) return this.skip(line, 'it has text after a closing quote');
    const values: Cell[] = [];
    let omission = '';
    this.cutsOfRow = [];
    for (const { column, field, read, hasDefault } of this.columns) {
      const written = fields[field] ?? null;
      const text = column.type.kind === 'text' ? written : written?.trim() || null;
      const value = text === null ? null : read(text);
      if (value === undefined) {
        return this.skip(line, `${showCell(text ?? '')} is no ${column.type.name} for ${showIdentifier(column.name)}`);
      }
      if (value === null && !column.nullable && !hasDefault) {
        return this.skip(line, `${showIdentifier(column.name)} cannot be NULL`);
      }
      if (value !== null && (column.identity === 'always' || column.isComputed)) {
        const kind = column.isComputed ? 'GENERATED' : 'IDENTITY';
        const advice = `Write MODIFIED BY ${kind}IGNORE, or ${kind}MISSING if the file has no field for it`;
        return this.skip(line, `${showIdentifier(column.name)} is always generated. ${advice}`);
      }
      values.push(value);
      omission += value === null && hasDefault ? '1' : '0';
    }
    for (const cut of this.cutsOfRow) this.cuts[cut].add(line);
    if (fields.some((field, at) => at >= this.width && field !== null)) this.wide.add(line);
    if (this.columns.some(({ field, hasDefault }) => field >= fields.length && !hasDefault)) this.short.add(line);
    this.omissions.add(omission);
    return [line, omission, ...values];
  }

  notices(): string[] {
    const { skipped, cuts, wide, short } = this;
    return [
      skipped.count && `Skipped ${skipped.describe('row')} that could not be converted: ${this.firstFault}.`,
      cuts.fraction.count && `Cut the fraction of ${cuts.fraction.describe('number')}.`,
      cuts.text.count && `Cut ${cuts.text.describe('text')} to the length of the column.`,
      wide.count && `Left out the fields beyond the last column in ${wide.describe('row')}.`,
      short.count && `Filled ${short.describe('short row')} with NULLs.`,
    ].filter((notice) => notice !== 0) as string[];
  }

  private skip(line: number, fault: string): undefined {
    this.skipped.add(line);
    this.firstFault ||= fault;
  }
}
