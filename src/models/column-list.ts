// What a stored model of any kind knows of its training table's columns, in the form of a properties table.
import { declaredType, type PROPERTIES_LAYOUT } from '../analysis/column-properties.js';
import { columnsOf, type Value } from '../engines/types.js';
import { KEY_PARAM } from './groups/model.js';
import { kindOf, type ModelStore } from './kind.js';
import { type ModelColumn, modelColumnFrom } from './model-columns.js';
import { COLUMN_USAGE } from './model-tables.js';
import { readIfPresent, type StoredModel } from './stored-model.js';

export type ColumnEntry = Partial<Record<keyof typeof PROPERTIES_LAYOUT | 'COLDATATYPE', Value>>;

/** Statistics come only from a model that kept them for all its rows. */
export async function columnsOfModel(
  store: ModelStore,
  model: StoredModel,
  withStatistics: boolean,
): Promise<ColumnEntry[] | undefined> {
  const rows = await readIfPresent(store.engine, model, 'COLUMNS', columnsOf(COLUMN_USAGE));
  const statistics = withStatistics && !model.params.has(KEY_PARAM) ? await statisticsOf(store, model) : undefined;
  const columns = rows && onceEach(rows.map((row) => modelColumnFrom(model, row)));
  return columns?.map(({ name, type, nominal, usage, weight }) => {
    const idle = name === model.params.get('id') ? 'id' : 'ignore';
    return {
      NAME: name,
      COLDATATYPE: type.name,
      ...declaredType({ type, nativeType: type.name }),
      TYPE: nominal ? 'nom' : 'cont',
      ROLE: { active: 'input', predicted: 'target', ignored: idle }[usage],
      WEIGHT: weight,
      ...statistics?.get(name),
    };
  });
}

/** A model with groups lists each column for every group. It counts as an input if any group reads it. */
function onceEach(columns: readonly ModelColumn[]): ModelColumn[] {
  const byName = new Map<string, ModelColumn>();
  for (const column of columns) if (byName.get(column.name)?.usage !== 'active') byName.set(column.name, column);
  return [...byName.values()];
}

async function statisticsOf({ engine, session }: ModelStore, model: StoredModel): Promise<Map<Value, ColumnEntry>> {
  const kind = kindOf(session.kinds, model.params.get('algorithm') ?? '');
  if (kind?.groupOfAllRows === undefined) return new Map();
  const layout = kind.layouts.COLUMN_STATISTICS;
  const rows = await readIfPresent(engine, model, 'COLUMN_STATISTICS', layout, { first: kind.groupOfAllRows });
  return new Map(
    rows?.map((row) => {
      const cells = Object.fromEntries(layout.map(({ name }, at) => [name, row[at] as Value]));
      const { COLUMNNAME, CARDINALITY, MINIMUM, MAXIMUM, MEAN, VARIANCE } = cells;
      const counts = { NUMVALID: cells.VALIDFREQ, NUMINVALID: cells.INVALIDFREQ, NUMMISSING: cells.MISSINGFREQ };
      return [COLUMNNAME, { CARDINALITY, MINIMUM, MAXIMUM, MEAN, VARIANCE, ...counts }];
    }),
  );
}
