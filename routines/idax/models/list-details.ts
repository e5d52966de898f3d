import { PROPERTIES_LAYOUT } from '../../../src/analysis/column-properties.js';
import { compareCodePoints } from '../../../src/columns/labels.js';
import { planOutput, writeRows } from '../../../src/columns/outputs.js';
import { type Cell, INTEGER, type ResultSet, type TableRef, VARCHAR, type Value } from '../../../src/engines/types.js';
import { type ColumnEntry, columnsOfModel } from '../../../src/models/column-list.js';
import { modelCandidates, openModel, type StoredModel } from '../../../src/models/stored-model.js';
import { type Arguments, choice, DECIMAL_NUMBER, table } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine, type ResultLayout, resultSet } from '../../../src/routine/routine.js';
import type { Condition } from '../../../src/sql/condition.js';
import { showIdentifier } from '../../../src/sql/names.js';
import { replace, trainersOf } from '../keys.js';
import { schemasToList, scopeKeys, unlessClosed, where } from './listing.js';

type Row = Readonly<Partial<Record<string, Value>>>;

const MODEL = { MODELSCHEMA: VARCHAR, MODELNAME: VARCHAR };
const outputKeys = { outtable: table('A table to write the list to, in place of the result.'), replace };

const PARAMS = { ...MODEL, TASKSEQ: INTEGER, PARAMETERNAME: VARCHAR, PARAMETERTYPE: VARCHAR, PARAMETERVALUE: VARCHAR };
/** The entries of `_PARAMS` that say how a model is stored, and not how it was trained. */
const BOOKKEEPING = ['formatversion', 'algorithm', 'owner', 'created', 'tables', 'targettype', 'uppercased'];

export const listParams = defineRoutine({
  name: 'LIST_PARAMS',
  summary: 'Lists the keys that models were trained with, and what training recorded.',
  example: "where=MODELNAME = 'churn'",
  yieldsToEngine: true,
  parameters: {
    format: choice('long adds how each model is stored, and gives TASKSEQ as a number.', ['short', 'long']).default(
      'short',
    ),
    ...scopeKeys,
    where: where(PARAMS),
    ...outputKeys,
  },
  result: { sets: { 'A row for each model and parameter': PARAMS } },
  run(args, context) {
    const isLong = args.format === 'long';
    const declared = trainersOf(context).flatMap(({ parameters }) => Object.entries(parameters));
    return listEach(context, args, isLong ? PARAMS : { ...PARAMS, TASKSEQ: VARCHAR }, async ({ params }) =>
      [...params]
        .filter(([name]) => isLong || !BOOKKEEPING.includes(name))
        .sort(([a], [b]) => compareCodePoints(a, b))
        .map(([name, value]) => ({
          TASKSEQ: isLong ? 1 : '1',
          PARAMETERNAME: name,
          PARAMETERTYPE: typeOfParameter(value, declared.find(([key]) => key === name)?.[1].allowed),
          PARAMETERVALUE: value,
        })),
    );
  },
});

/** A key has the type that its trainer declares, and anything else the type that its value spells. */
function typeOfParameter(value: string, allowed?: string): string {
  if (allowed === 'true or false' || (!allowed && /^(true|false)$/.test(value))) return 'BOOLEAN';
  if (!DECIMAL_NUMBER.test(value)) return 'VARCHAR';
  if (allowed?.startsWith('an integer') || (!allowed && /^-?\d+$/.test(value))) return 'BIGINT';
  return !allowed || allowed.startsWith('a number') ? 'DOUBLE' : 'VARCHAR';
}

const { COLNO: _, ...PROPERTIES } = PROPERTIES_LAYOUT;
const { NAME, SQLTYPE, LENGTH, SCALE, TYPE, ROLE, WEIGHT } = PROPERTIES;
const SHORT = { ...MODEL, NAME, SQLTYPE, LENGTH, SCALE, TYPE, ROLE, WEIGHT };
const LONG = { ...MODEL, ...PROPERTIES };
const META = { ...MODEL, COLUMNNAME: VARCHAR, PROPERTYNAME: VARCHAR, PROPERTYTYPE: VARCHAR, PROPERTYVALUE: VARCHAR };
const META_NAMES: Readonly<Record<string, string>> = { TYPE: 'COLTYPE', ROLE: 'COLROLE', WEIGHT: 'COLWEIGHT' };

export const listColprops = defineRoutine({
  name: 'LIST_COLPROPS',
  summary: "Lists the type, role and weight of each column of the models' training tables.",
  example: "where=MODELNAME = 'churn'",
  yieldsToEngine: true,
  parameters: {
    format: choice('long adds the statistics that a tree has kept. The meta formats have a row for each property.', [
      'short',
      'long',
      'meta-short',
      'meta-long',
    ]).default('short'),
    ...scopeKeys,
    where: where({ ...LONG, ...META }),
    ...outputKeys,
  },
  result: { sets: { short: SHORT, long: LONG, 'meta-short and meta-long': META } },
  run(args, context) {
    const [isMeta, isLong] = [args.format.startsWith('meta'), args.format.endsWith('long')];
    const layout = isMeta ? META : isLong ? LONG : SHORT;
    // Which columns the filter may name depends on the format.
    const filter = context.settings.get('where');
    if (filter) where(layout).parse(filter, 'where');
    return listEach(context, args, layout, async (model) => {
      const columns = await columnsOfModel(context, model, isLong);
      if (!columns) context.notice(`${showIdentifier(model.name)} is left out: it has no _COLUMNS that can be read.`);
      const sorted = (columns ?? []).sort((a, b) => compareCodePoints(String(a.NAME), String(b.NAME)));
      return isMeta ? sorted.flatMap(propertyRows) : sorted;
    });
  },
});

function propertyRows({
  NAME: COLUMNNAME,
  SQLTYPE: _type,
  LENGTH: _length,
  SCALE: _scale,
  ...rest
}: ColumnEntry): Row[] {
  return Object.entries(rest)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => ({
      COLUMNNAME,
      PROPERTYNAME: META_NAMES[name] ?? name,
      PROPERTYTYPE: ((PROPERTIES as ResultLayout)[name] ?? VARCHAR).name,
      PROPERTYVALUE: String(value),
    }));
}

/** The rows of every model in scope. They come from its own tables, so the right to read those is enough. */
async function listEach(
  context: CallContext,
  keys: Arguments<typeof scopeKeys & typeof outputKeys> & { readonly where?: Condition },
  layout: ResultLayout,
  rowsOf: (model: StoredModel) => Promise<Row[]>,
): Promise<ResultSet[]> {
  const { engine } = context;
  if (keys.replace && !keys.outtable) context.notice('replace has no effect without outtable.');
  const blank = Object.fromEntries(Object.keys(layout).map((name) => [name, null]));
  const rows: Record<string, Value>[] = [];
  const reads: TableRef[] = [];
  for (const schema of await schemasToList(engine, keys)) {
    const closed = (what: string): string => `${what} is left out: you may not read it.`;
    const find = () => engine.catalog.relations(schema);
    const relations = await (keys.all
      ? unlessClosed(context, closed(`Schema ${showIdentifier(schema.schema)}`), find)
      : find());
    // An alias, such as pg_temp, gives the models of a schema that is also listed under its own name.
    const candidates = modelCandidates(relations).filter((each) => !keys.all || each.schema === schema.schema);
    for (const candidate of candidates.sort((a, b) => compareCodePoints(a.name, b.name))) {
      const found = await unlessClosed(context, closed(showIdentifier(candidate.name)), async () => {
        const model = await openModel(engine, candidate, relations);
        reads.push(...(model?.tables.values() ?? []));
        return model ? rowsOf(model) : [];
      });
      for (const own of found) {
        const known = Object.entries(own).filter(([, value]) => value !== undefined);
        const row = {
          ...blank,
          MODELSCHEMA: candidate.schema,
          MODELNAME: candidate.name,
          ...Object.fromEntries(known),
        };
        if (!keys.where || keys.where(row)) rows.push(row);
      }
    }
  }
  const list = resultSet(layout, rows);
  if (!keys.outtable) return [list];
  const output = await planOutput(engine, keys.outtable, { replace: keys.replace, reads });
  await writeRows(engine, output, { columns: list.columns, rows: list.rows as Cell[][] });
  return [];
}
