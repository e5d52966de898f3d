import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  HUGEINT,
  INTEGER,
  REAL,
  SMALLINT,
  TIMESTAMP,
  UUID,
  VARCHAR,
} from '../types.js';

/** Stands in for Bool on servers that lack it, so that a column still reads back as true and false. */
export const BOOLEAN_ENUM = "Enum8('false' = 0, 'true' = 1)";

/** Each goes by the narrowest portable type that holds it. */
const PORTABLE: readonly [RegExp, DataType][] = [
  [/^Bool$|^Enum8\('false' = 0, 'true' = 1\)$/, BOOLEAN],
  [/^(U?Int8|Int16)$/, SMALLINT],
  [/^(UInt16|Int32)$/, INTEGER],
  [/^(UInt32|Int64)$/, BIGINT],
  [/^U?Int\d+$/, HUGEINT],
  [/^(Float32|BFloat16)$/, REAL],
  [/^Float64$/, DOUBLE],
  [/^(String$|Nothing$|FixedString\(|Enum\d+\()/, VARCHAR],
  [/^Date(32)?$/, DATE],
  [/^DateTime/, TIMESTAMP],
  [/^UUID$/, UUID],
];

const COMPOSITE =
  /^(Array|Tuple|Map|Nested|AggregateFunction|Variant|Dynamic|JSON|Object|Point|Ring|(Multi)?(Polygon|LineString))\b/;

/** The type without the wrappers that only say how its values are stored. */
export function bareType(nativeType: string): string {
  const inner = /^(?:Nullable\(|LowCardinality\(|SimpleAggregateFunction\(\w+, )(.*)\)$/s.exec(nativeType)?.[1];
  return inner === undefined ? nativeType : bareType(inner);
}

export function decimalDigits(typeName: string): { precision: number; scale: number } | undefined {
  const found = /^Decimal\((\d+), ?(\d+)\)$/i.exec(typeName);
  return found ? { precision: Number(found[1]), scale: Number(found[2]) } : undefined;
}

export function dataTypeOf(nativeType: string): DataType {
  const name = bareType(nativeType);
  const digits = decimalDigits(name);
  if (digits) return { kind: 'decimal', name: `DECIMAL(${digits.precision},${digits.scale})` };
  return (
    PORTABLE.find(([pattern]) => pattern.test(name))?.[1] ?? {
      kind: COMPOSITE.test(name) ? 'composite' : 'other',
      name,
    }
  );
}

/** For each portable type: what holds it on a current server, and on an old one if that differs. */
const STORED_AS: Readonly<Record<string, readonly [string, string?]>> = {
  BOOLEAN: ['Bool', BOOLEAN_ENUM],
  SMALLINT: ['Int16'],
  INTEGER: ['Int32'],
  BIGINT: ['Int64'],
  HUGEINT: ['Int128', 'Decimal(38, 0)'],
  DECIMAL: ['Decimal(38, 12)'],
  REAL: ['Float32'],
  DOUBLE: ['Float64'],
  DATE: ['Date32', 'Date'],
  TIMESTAMP: ["DateTime64(6, 'UTC')", "DateTime('UTC')"],
  TIMESTAMPTZ: ["DateTime64(6, 'UTC')", "DateTime('UTC')"],
  UUID: ['UUID'],
};

/** The bare type that holds a portable one. Text holds those that ClickHouse lacks. */
export function storedType({ name }: DataType, modern: boolean): string {
  const digits = decimalDigits(name);
  if (digits) return `Decimal(${digits.precision}, ${digits.scale})`;
  const [current, old = current] = STORED_AS[name] ?? ['String'];
  return modern ? current : old;
}
