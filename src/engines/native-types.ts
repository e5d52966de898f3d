import { dataTypeOf as clickHouseType } from './clickhouse/types.js';
import { dataTypeOf as duckDbType } from './duckdb/types.js';
import type { EngineName } from './engine.js';
import { kindOfSpelling as postgresKind } from './postgres/types.js';
import type { DataType, TypeKind } from './types.js';

const KIND_BY_ENGINE: Record<EngineName, (nativeType: string) => TypeKind> = {
  duckdb: (nativeType) => duckDbType(nativeType).kind,
  postgres: postgresKind,
  clickhouse: (nativeType) => clickHouseType(nativeType).kind,
};

/** Whether some engine may spell a type of this kind so. A name that none knows may be a user's own type. */
export function maySpell(nativeType: string, { kind }: DataType): boolean {
  const kinds = Object.values(KIND_BY_ENGINE).map((kindOf) => kindOf(nativeType));
  return kinds.includes(kind) || kinds.every((read) => read === 'other');
}
