import { asEspalierError, EspalierError } from '../../../src/base/errors.js';
import { compareCodePoints } from '../../../src/columns/labels.js';
import { planOutput, writeRows } from '../../../src/columns/outputs.js';
import { findSchema } from '../../../src/columns/tables.js';
import { type Cell, type SchemaRef, VARCHAR } from '../../../src/engines/types.js';
import { listModels as modelsIn, REGISTRY_LAYOUT, type RegistryEntry } from '../../../src/models/registry.js';
import { choice, custom, flag, schema, table } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine, resultSet } from '../../../src/routine/routine.js';
import { parseCondition } from '../../../src/sql/condition.js';
import { showIdentifier } from '../../../src/sql/names.js';
import { withoutQuotes } from '../../../src/sql/parameter-string.js';
import { replace } from '../keys.js';

const LONG = { MODELSCHEMA: VARCHAR, ...REGISTRY_LAYOUT };
const { DESCRIPTION: _, ...SHORT } = LONG;

export const listModels = defineRoutine({
  name: 'LIST_MODELS',
  summary: 'Lists the models of the current schema, of another, or of all.',
  example: "all=true, where=ALGORITHM = 'Decision Tree'",
  parameters: {
    format: choice('long adds DESCRIPTION.', ['short', 'long']).default('short'),
    schema: schema('The schema to list, in place of the current one.'),
    all: flag('Whether to list every schema.').default(false),
    where: custom(
      'A filter on the result columns, which ignores case. Put it in double quotes if it has commas.',
      'comparisons, LIKE, IN and IS NULL, with AND, OR and NOT',
      (written) => parseCondition(withoutQuotes(written), Object.keys(LONG)),
    ),
    outtable: table('A table to write the list to as well.'),
    replace,
  },
  result: { sets: { 'A row for each model': SHORT } },
  async run(args, context) {
    const { engine } = context;
    if (args.all && args.schema)
      throw new EspalierError('INVALID_PARAMETER', 'all=true and schema contradict each other. Keep one.');
    const output = args.outtable && (await planOutput(engine, args.outtable, { replace: args.replace, reads: [] }));
    const { catalog } = engine;
    const schemas = args.all
      ? await catalog.schemas()
      : [await (args.schema ? findSchema(engine, args.schema) : catalog.currentSchema())];
    let entries: RegistryEntry[] = [];
    for (const each of schemas) {
      const found = await (args.all ? readableModels(context, each) : modelsIn(engine, each, context.session.kinds));
      // An alias, such as pg_temp, gives the models of a schema that is also listed under its own name.
      const own = found.filter(({ MODELSCHEMA }) => !args.all || MODELSCHEMA === each.schema);
      entries = entries.concat(own.sort((a, b) => compareCodePoints(String(a.MODELNAME), String(b.MODELNAME))));
    }
    const list = resultSet(args.format === 'long' ? LONG : SHORT, args.where ? entries.filter(args.where) : entries);
    if (output) await writeRows(engine, output, { columns: list.columns, rows: list.rows as Cell[][] });
    return [list];
  },
});

/** One schema that is closed to the caller must not hide the others. The savepoint keeps the transaction alive. */
async function readableModels({ engine, notice, session }: CallContext, place: SchemaRef): Promise<RegistryEntry[]> {
  try {
    return await engine.atomically(() => modelsIn(engine, place, session.kinds));
  } catch (error) {
    if (asEspalierError(error).code !== 'PERMISSION_DENIED') throw error;
    notice(`Schema ${showIdentifier(place.schema)} is left out: you may not read its models.`);
    return [];
  }
}
