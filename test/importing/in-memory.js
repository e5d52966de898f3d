import { modelFromBooster } from '../../dist/src/kinds/ensemble/import/index.js';
import { libraryOf } from '../../dist/src/models/exchange/foreign-formats.js';
import { columnsOfRows } from '../../dist/src/models/model-tables.js';

/** The model as it would be loaded from its tables, without an engine. */
export async function importInMemory(document, keys = {}, library = libraryOf(document)) {
  const { kind, algorithm, params, tables } = modelFromBooster(library, document, keys, () => {});
  const read = async (suffix) => [...tables[suffix]];
  const readColumns = async (suffix) => columnsOfRows(kind.layouts[suffix], await read(suffix));
  return kind.fromTables({ name: 'm', algorithm, params, has: (suffix) => suffix in tables, read, readColumns });
}
