// The views of Db2's catalog that a query may name. Each is a layout and a way to get its rows.

import type { Engine } from '../../engines/engine.js';
import { type Cell, type ColumnDefinition, type DataType, INTEGER, VARCHAR } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { db2Name } from '../../routine/names.js';
import { listRoutines } from '../stored/listing.js';

export interface Db2View {
  readonly layout: Readonly<Record<string, DataType>>;
  rows(context: SessionContext): Promise<Cell[][]>;
}

/** A table or view, under the names that Db2 would hold. */
interface Db2Table {
  readonly schema: string;
  readonly name: string;
  readonly isView: boolean;
  readonly columns: readonly ColumnDefinition[];
}

interface Db2Column extends ColumnDefinition {
  readonly owner: Db2Table;
  readonly position: number;
}

function view<Item>(
  list: (context: SessionContext) => Promise<Item[]>,
  columns: Readonly<Record<string, readonly [DataType, (item: Item) => Cell]>>,
): Db2View {
  return {
    layout: Object.fromEntries(Object.entries(columns).map(([name, [type]]) => [name, type])),
    rows: async (context) => (await list(context)).map((item) => Object.values(columns).map(([, read]) => read(item))),
  };
}

const flag = (holds: unknown): string => (holds ? 'Y' : 'N');
const typeOf = ({ isView }: Db2Table): string => (isView ? 'V' : 'T');
const keyLength = ({ columns }: Db2Table): number => columns.filter(({ keyPosition }) => keyPosition).length;

export const CATALOG_VIEWS: Readonly<Record<string, Db2View>> = {
  'SYSCAT.TABLES': view(listTables, {
    TABSCHEMA: [VARCHAR, ({ schema }) => schema],
    TABNAME: [VARCHAR, ({ name }) => name],
    TYPE: [VARCHAR, typeOf],
    COLCOUNT: [INTEGER, ({ columns }) => columns.length],
    KEYCOLUMNS: [INTEGER, keyLength],
  }),
  'SYSCAT.ROUTINES': view(listRoutines, {
    ROUTINESCHEMA: [VARCHAR, ({ schema }) => schema],
    ROUTINENAME: [VARCHAR, ({ name }) => name],
    ROUTINETYPE: [VARCHAR, ({ heading }) => heading.type[0]],
    OWNER: [VARCHAR, ({ owner }) => owner],
    SPECIFICNAME: [VARCHAR, ({ heading, name }) => heading.specific ?? name],
    ROUTINEID: [INTEGER, ({ id }) => id],
    RETURN_TYPENAME: [VARCHAR, ({ heading }) => heading.returns?.dataType.name ?? null],
    LANGUAGE: [VARCHAR, () => 'SQL'],
    PARM_COUNT: [INTEGER, ({ heading }) => heading.parameters.length],
    RESULT_SETS: [INTEGER, ({ heading }) => heading.resultSets ?? 0],
    DETERMINISTIC: [VARCHAR, ({ heading }) => flag(heading.isDeterministic)],
    TEXT: [VARCHAR, ({ text }) => text],
  }),
  'SYSIBM.SYSTABLES': view(listTables, {
    NAME: [VARCHAR, ({ name }) => name],
    CREATOR: [VARCHAR, ({ schema }) => schema],
    TYPE: [VARCHAR, typeOf],
    COLCOUNT: [INTEGER, ({ columns }) => columns.length],
    KEYCOLUMNS: [INTEGER, keyLength],
  }),
  'SYSCAT.COLUMNS': view(listColumns, {
    TABSCHEMA: [VARCHAR, ({ owner }) => owner.schema],
    TABNAME: [VARCHAR, ({ owner }) => owner.name],
    COLNAME: [VARCHAR, ({ name }) => name],
    COLNO: [INTEGER, ({ position }) => position],
    TYPENAME: [VARCHAR, typeName],
    LENGTH: [INTEGER, lengthOf],
    SCALE: [INTEGER, ({ type }) => digitsOf(type)[1] ?? (type.kind === 'timestamp' ? 6 : 0)],
    DEFAULT: [VARCHAR, ({ fallback, identity, isComputed }) => (identity || isComputed ? null : (fallback ?? null))],
    NULLS: [VARCHAR, ({ nullable }) => flag(nullable)],
    KEYSEQ: [INTEGER, ({ keyPosition }) => keyPosition ?? null],
    IDENTITY: [VARCHAR, ({ identity }) => flag(identity)],
    GENERATED: [
      VARCHAR,
      ({ identity, isComputed }) => (identity === 'always' || isComputed ? 'A' : identity ? 'D' : ' '),
    ],
  }),
  'SYSIBM.SYSCOLUMNS': view(listColumns, {
    NAME: [VARCHAR, ({ name }) => name],
    TBNAME: [VARCHAR, ({ owner }) => owner.name],
    TBCREATOR: [VARCHAR, ({ owner }) => owner.schema],
    COLNO: [INTEGER, ({ position }) => position],
    TYPENAME: [VARCHAR, typeName],
    LENGTH: [INTEGER, lengthOf],
    NULLS: [VARCHAR, ({ nullable }) => flag(nullable)],
  }),
};

async function listTables({ engine: { catalog, dialect } }: { engine: Engine }): Promise<Db2Table[]> {
  const schemas = await catalog.schemas();
  const siblings = schemas.map(({ schema }) => ({ name: schema }));
  const tables: Db2Table[] = [];
  for (const home of schemas) {
    // An alias of a schema would list its tables a second time.
    const relations = (await catalog.relations(home)).filter(({ schema }) => schema === home.schema);
    const columns = new Map(relations.map(({ name }): [string, ColumnDefinition[]] => [name, []]));
    for (const column of relations.length > 0 ? await catalog.definitions(home) : [])
      columns.get(column.table)?.push(column);
    const schema = db2Name(dialect, home.schema, siblings);
    for (const { name, isView } of relations) {
      tables.push({ schema, name: db2Name(dialect, name, relations), isView, columns: columns.get(name) ?? [] });
    }
  }
  return tables;
}

async function listColumns({ engine }: SessionContext): Promise<Db2Column[]> {
  return (await listTables({ engine })).flatMap((owner) =>
    owner.columns.map((column, position) => ({
      ...column,
      name: db2Name(engine.dialect, column.name, owner.columns),
      owner,
      position,
    })),
  );
}

const BYTES: Readonly<Record<string, number>> = {
  BOOLEAN: 1,
  SMALLINT: 2,
  INTEGER: 4,
  BIGINT: 8,
  REAL: 4,
  DOUBLE: 8,
  DATE: 4,
  TIME: 3,
  TIMESTAMP: 10,
};

const digitsOf = ({ kind, name }: DataType): number[] => (kind === 'decimal' && name.match(/\d+/g)?.map(Number)) || [];

function typeName({ type, nativeType }: ColumnDefinition): string {
  if (nativeType.startsWith('character(')) return 'CHARACTER';
  return type.kind === 'decimal' ? 'DECIMAL' : type.name.toUpperCase();
}

function lengthOf({ type, length }: ColumnDefinition): number | null {
  return length ?? digitsOf(type)[0] ?? BYTES[type.name] ?? null;
}
