import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  INTEGER,
  REAL,
  SMALLINT,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
  type TypeKind,
  UUID,
  VARCHAR,
  type Value,
} from '../types.js';

const BYTEA_OID = 17;
const NUMERIC_OID = 1700;
const MOST_PORTABLE_DIGITS = 38;

/** By OID. These are the same in every database. */
const BUILT_IN: Readonly<Record<number, DataType>> = {
  16: BOOLEAN,
  18: VARCHAR, // "char"
  19: VARCHAR, // name
  20: BIGINT,
  21: SMALLINT,
  23: INTEGER,
  25: VARCHAR, // text
  114: VARCHAR, // json
  700: REAL,
  701: DOUBLE,
  1042: VARCHAR, // char(n)
  1043: VARCHAR,
  1082: DATE,
  1083: TIME,
  1114: TIMESTAMP,
  1184: TIMESTAMPTZ,
  2950: UUID,
  3802: VARCHAR, // jsonb
};

/** The common types as `format_type` spells them. */
const SPELLINGS: readonly [RegExp, TypeKind][] = [
  [/^boolean$/, 'boolean'],
  [/^(smallint|integer|bigint)$/, 'integer'],
  [/^numeric$/, 'decimal'],
  [/^(real|double precision)$/, 'float'],
  [/^(text|character( varying)?)$/, 'text'],
  [/^date$/, 'date'],
  [/^time without time zone$/, 'time'],
  [/^timestamp with(out)? time zone$/, 'timestamp'],
  [/^uuid$/, 'uuid'],
];

/** `numeric(10,2)` as `numeric`. */
export function withoutModifier(nativeType: string): string {
  return nativeType.replace(/(?<=^[a-z ]+)\(\d+(,-?\d+)?\)(?=[a-z ]*$)/, '');
}

/** What a type's name tells without a server to ask. */
export function kindOfSpelling(nativeType: string): TypeKind {
  const bare = withoutModifier(nativeType);
  return SPELLINGS.find(([pattern]) => pattern.test(bare))?.[1] ?? 'other';
}

export interface ServerType extends DataType {
  /** For an array. */
  readonly element?: ServerType;
}

/** Turns the OIDs of one database into types. A domain is the type that it is built on. */
export class TypeDirectory {
  private readonly known = new Map<string, ServerType>();

  constructor(private readonly query: (sql: string) => Promise<Value[][]>) {}

  async typeOf(oid: number, modifier: number): Promise<ServerType> {
    if (oid === NUMERIC_OID) return decimalType(modifier);
    const key = `${oid},${modifier}`;
    const type = BUILT_IN[oid] ?? this.known.get(key) ?? (await this.lookUp(oid, modifier));
    this.known.set(key, type);
    return type;
  }

  private async lookUp(oid: number, modifier: number): Promise<ServerType> {
    const [[name, category, base, baseModifier, element] = ['unknown']] = await this.query(`
      SELECT pg_catalog.format_type(oid, ${modifier}), typcategory::text, typbasetype::int8, typtypmod, typelem::int8
      FROM pg_catalog.pg_type WHERE oid = ${oid}`);
    if (base) return this.typeOf(Number(base), Number(baseModifier));
    if (category === 'E' || category === 'S') return VARCHAR;
    const isComposite = category === 'A' || category === 'C' || name === 'record' || oid === BYTEA_OID;
    const type: DataType = { kind: isComposite ? 'composite' : 'other', name: String(name) };
    return String(name).endsWith('[]') ? { ...type, element: await this.typeOf(Number(element), modifier) } : type;
  }
}

/** The modifier is 4 more than the precision in the upper 16 bits and the scale in the lower, or else -1. */
function decimalType(modifier: number): DataType {
  const [precision, scale] = [(modifier - 4) >> 16, (modifier - 4) & 0xffff];
  const isPortable = modifier >= 0 && precision <= MOST_PORTABLE_DIGITS && scale <= precision;
  return { kind: 'decimal', name: isPortable ? `DECIMAL(${precision},${scale})` : 'DECIMAL' };
}
