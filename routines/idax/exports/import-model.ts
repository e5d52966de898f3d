import { EspalierError } from '../../../src/base/errors.js';
import { columnSql, findTable, fromTable, optionalColumn, type Table } from '../../../src/columns/tables.js';
import type { Engine } from '../../../src/engines/engine.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { planModel, saveModel } from '../../../src/models/save.js';
import { model, table, text } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { errorAbout, parseName, showIdentifier } from '../../../src/sql/names.js';
import { replace } from '../keys.js';

export const importModel = defineRoutine({
  name: 'IMPORT_MODEL',
  summary: 'Checks a document from EXPORT_MODEL, and stores it as a model.',
  example: 'model=churn, intable=churn_json',
  parameters: {
    model: model('The model to create. The default is the name that it was exported under.'),
    intable: table('A table or view with one row, which has the document in its only column or in one named JSON.'),
    json: text('In place of intable: the document itself.'),
    replace,
  },
  result: { row: { MODELSCHEMA: VARCHAR, MODELNAME: VARCHAR } },
  async run(args, context) {
    const { engine } = context;
    if ((args.intable === undefined) === (args.json === undefined)) {
      const code = args.intable ? 'INVALID_PARAMETER' : 'MISSING_PARAMETER';
      throw new EspalierError(code, 'Give the document as either intable or json.');
    }
    const source = args.intable && (await findTable(engine, args.intable));
    const { modelFromJson } = await import('../../../src/models/exchange/import-json.js');
    const content = await modelFromJson(
      context.session.kinds,
      source ? await documentIn(engine, source) : String(args.json),
    );
    const slot = await planModel(engine, args.model ?? { name: parseName(showIdentifier(content.name)) }, {
      kind: content.kind,
      suffixes: Object.keys(content.tables),
      replace: args.replace,
      reads: source ? [source] : [],
    });
    await saveModel(context, slot, content);
    return { MODELSCHEMA: slot.place.schema, MODELNAME: slot.place.name };
  },
});

async function documentIn(engine: Engine, source: Table): Promise<string> {
  const { dialect } = engine;
  const column = source.columns.length === 1 ? source.columns[0] : optionalColumn(source, 'JSON');
  const rows =
    column?.type.kind === 'text'
      ? await engine.query(
          `SELECT ${dialect.toLabel(columnSql(dialect, column), column)} FROM ${fromTable(dialect, source)} LIMIT 2`,
        )
      : [];
  if (rows.length === 1 && rows[0][0] !== null) return String(rows[0][0]);
  const need = 'The table needs exactly one row, with the document as text in its only column or in one named JSON.';
  throw errorAbout(source.written, 'INVALID_DATA', need);
}
