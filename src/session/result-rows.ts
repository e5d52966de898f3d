// The types of the rows that routines' methods give, which follow from their declared columns.
import type { Value } from '../engines/types.js';
import type { ResultLayout, ResultShape } from '../routine/routine.js';

interface ValuesByKind {
  boolean: boolean;
  integer: number;
  float: number;
  text: string;
  date: string;
  time: string;
  timestamp: string;
  uuid: string;
}

type ValueOfKind<Kind> = Kind extends keyof ValuesByKind ? ValuesByKind[Kind] : Value;

/** Any cell of a result set can be NULL. */
export type TypedRow<Columns extends ResultLayout> = {
  -readonly [Name in keyof Columns]: ValueOfKind<Columns[Name]['kind']> | null;
};

/** In a result of one row, counts and truth values are never NULL. */
type OnlyRow<Columns extends ResultLayout> = {
  -readonly [Name in keyof Columns]: Columns[Name]['kind'] extends 'integer' | 'boolean'
    ? ValueOfKind<Columns[Name]['kind']>
    : TypedRow<Columns>[Name];
};

type NamesIn<Layouts> = Layouts extends unknown ? keyof Layouts : never;

type CellIn<Layouts, Name> = Layouts extends ResultLayout
  ? Name extends keyof Layouts
    ? TypedRow<Layouts>[Name]
    : never
  : never;

/** A row of any of several layouts. The columns that only some have are optional. */
type MergedRow<Layouts> = { [Name in keyof Layouts & NamesIn<Layouts>]: CellIn<Layouts, Name> } & {
  [Name in Exclude<NamesIn<Layouts>, keyof Layouts>]?: CellIn<Layouts, Name>;
};

export type RowOfShape<Shape extends ResultShape> = Shape extends { readonly row: infer Columns extends ResultLayout }
  ? OnlyRow<Columns>
  : Shape extends { readonly sets: infer Sets }
    ? [keyof Sets] extends [never]
      ? Record<string, Value>
      : MergedRow<Sets[keyof Sets]>
    : never;
