import { compareCodePoints } from '../../../src/columns/labels.js';
import { planOutput, writeRows } from '../../../src/columns/outputs.js';
import { type Cell, type SchemaRef, VARCHAR } from '../../../src/engines/types.js';
import { listModels as modelsIn, REGISTRY_LAYOUT, type RegistryEntry } from '../../../src/models/registry.js';
import { choice, table } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine, resultSet } from '../../../src/routine/routine.js';
import { showIdentifier } from '../../../src/sql/names.js';
import { replace } from '../keys.js';
import { schemasToList, scopeKeys, unlessClosed, where } from './listing.js';
import { DETAILS, withDetails } from './model-details.js';

export const REGISTERED = { MODELSCHEMA: VARCHAR, ...REGISTRY_LAYOUT };
const { DESCRIPTION: _, ...SHORT } = REGISTERED;
const LONG = { ...REGISTERED, ...DETAILS };

export const listModels = defineRoutine({
  name: 'LIST_MODELS',
  summary: 'Lists the models of the current schema, of another, or of all.',
  example: "all=true, where=ALGORITHM = 'Decision Tree'",
  parameters: {
    format: choice("long adds the description, the model's size and its last evaluation.", ['short', 'long']).default(
      'short',
    ),
    ...scopeKeys,
    where: where(LONG),
    outtable: table('A table to write the list to as well.'),
    replace,
  },
  result: { sets: { 'A row for each model': SHORT, 'With format=long': LONG } },
  async run(args, context) {
    const { engine } = context;
    const schemas = await schemasToList(engine, args);
    const output = args.outtable && (await planOutput(engine, args.outtable, { replace: args.replace, reads: [] }));
    let entries: RegistryEntry[] = [];
    for (const each of schemas) {
      const found = await (args.all ? readableModels(context, each) : modelsIn(engine, each, context.session.kinds));
      // An alias, such as pg_temp, gives the models of a schema that is also listed under its own name.
      const own = found.filter(({ MODELSCHEMA }) => !args.all || MODELSCHEMA === each.schema);
      own.sort((a, b) => compareCodePoints(String(a.MODELNAME), String(b.MODELNAME)));
      entries = entries.concat(args.format === 'long' || args.where ? await withDetails(engine, each, own) : own);
    }
    const list = resultSet(args.format === 'long' ? LONG : SHORT, args.where ? entries.filter(args.where) : entries);
    if (output) await writeRows(engine, output, { columns: list.columns, rows: list.rows as Cell[][] });
    return [list];
  },
});

function readableModels(context: CallContext, place: SchemaRef): Promise<RegistryEntry[]> {
  const excuse = `Schema ${showIdentifier(place.schema)} is left out: you may not read its models.`;
  return unlessClosed(context, excuse, () => modelsIn(context.engine, place, context.session.kinds));
}
