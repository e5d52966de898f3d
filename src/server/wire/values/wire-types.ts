import { elementOf } from '../../../engines/duckdb/types.js';
import type { DataType } from '../../../engines/types.js';
import { JSON_TEXT, NUMERIC, SCALARS, type Scalar, TEXT } from './scalars.js';

/** A scalar, or an array of them. */
export interface WireType {
  readonly oid: number;
  readonly scalar: Scalar;
  readonly isArray: boolean;
}

const single = (scalar: Scalar): WireType => ({ oid: scalar.oid, scalar, isArray: false });
const arrayOf = (scalar: Scalar): WireType => ({ oid: scalar.arrayOid, scalar, isArray: true });

const BY_OID = new Map(SCALARS.flatMap((scalar) => [single(scalar), arrayOf(scalar)]).map((type) => [type.oid, type]));

export const wireTypeWithOid = (oid: number): WireType | undefined => BY_OID.get(oid);

/** Lists of scalars are arrays, other nested values are JSON, and a scalar that PostgreSQL lacks is text. */
export function wireTypeOf(type: DataType): WireType {
  const element = elementOf(type);
  const scalar = scalarOf(element ?? type);
  return element && scalar !== JSON_TEXT ? arrayOf(scalar) : single(scalar);
}

function scalarOf({ kind, name }: DataType): Scalar {
  if (kind === 'decimal' || name === 'HUGEINT') return NUMERIC;
  return SCALARS.find(({ type }) => type.name === name) ?? (kind === 'composite' ? JSON_TEXT : TEXT);
}

/** The type in which a parameter is given to the engine. Text is left to take the type of its surroundings. */
export function engineTypeOf({ scalar, isArray }: WireType, type = scalar.type): DataType | undefined {
  if (isArray) return { kind: 'composite', name: `${type.name}[]` };
  return type.kind === 'text' ? undefined : type;
}
