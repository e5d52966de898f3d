import type { SchemaRef, Value } from './types.js';

export const OBJECT_KINDS = ['FUNCTION', 'INDEX', 'PROCEDURE', 'SEQUENCE', 'TABLE', 'TRIGGER', 'VIEW'] as const;

export type CatalogKind = (typeof OBJECT_KINDS)[number];

export interface CatalogObject {
  readonly kind: CatalogKind;
  readonly schema: string;
  readonly name: string;
  /** The engine's own number for it, where it has one. */
  readonly id?: number;
}

/** What an engine can tell of its named objects. */
export interface ObjectCatalog {
  /** The kinds that it can list. */
  readonly kinds: readonly CatalogKind[];
  inSchema(schema: SchemaRef): Promise<CatalogObject[]>;
  /** What depends on an object, directly or not. It is absent where the engine's record has gaps. */
  dependents?(object: CatalogObject): Promise<CatalogObject[]>;
}

/** From rows of a kind, a schema, a name and a number. */
export function catalogObjects(rows: readonly Value[][]): CatalogObject[] {
  return rows.map(([kind, schema, name, id]) => ({
    kind: kind as CatalogKind,
    schema: String(schema),
    name: String(name),
    id: Number(id),
  }));
}
