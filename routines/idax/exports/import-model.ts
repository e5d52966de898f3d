import { EspalierError } from '../../../src/base/errors.js';
import { columnSql, findTable, fromTable, optionalColumn, type Table } from '../../../src/columns/tables.js';
import type { Engine } from '../../../src/engines/engine.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { type Library, libraryOf } from '../../../src/models/exchange/foreign-formats.js';
import { type ModelContent, planModel, saveModel } from '../../../src/models/save.js';
import { type Arguments, model, table, text } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine } from '../../../src/routine/routine.js';
import { errorAbout, parseName, type QualifiedName, showIdentifier } from '../../../src/sql/names.js';
import { replace } from '../keys.js';
import { boosterKeys } from './booster-keys.js';

export const importModel = defineRoutine({
  name: 'IMPORT_MODEL',
  summary: 'Checks a document from EXPORT_MODEL, XGBoost or LightGBM, and stores it as a model.',
  example: 'model=churn, intable=churn_json',
  parameters: {
    model: model('The model to create. The default is the name that EXPORT_MODEL wrote.'),
    intable: table('A table or view with one row, which has the document in its only column or in one named JSON.'),
    json: text('In place of intable: the document itself.'),
    ...boosterKeys,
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
    const document = source ? await documentIn(engine, source) : String(args.json);
    const library = libraryOf(document);
    const { name, content, reads } = library
      ? await readBooster(context, library, document, args)
      : await readExported(context, document, args.model);
    const slot = await planModel(engine, name, {
      kind: content.kind,
      suffixes: Object.keys(content.tables),
      replace: args.replace,
      reads: source ? [source, ...reads] : reads,
    });
    await saveModel(context, slot, content);
    return { MODELSCHEMA: slot.place.schema, MODELNAME: slot.place.name };
  },
});

interface ReadDocument {
  readonly name: QualifiedName;
  readonly content: ModelContent;
  /** The other tables that went into it. */
  readonly reads: readonly Table[];
}

async function readExported(
  { session, given }: CallContext,
  document: string,
  name?: QualifiedName,
): Promise<ReadDocument> {
  const { modelFromJson } = await import('../../../src/models/exchange/import-json.js');
  const content = await modelFromJson(session.kinds, document);
  const needless = Object.keys(boosterKeys).find((key) => given.has(key));
  if (needless) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `${needless} is for models from XGBoost and LightGBM, and this one is from EXPORT_MODEL. Leave it out.`,
    );
  }
  return { name: name ?? { name: parseName(showIdentifier(content.name)) }, content, reads: [] };
}

async function readBooster(
  context: CallContext,
  library: Library,
  document: string,
  args: Arguments<typeof boosterKeys> & { readonly model?: QualifiedName },
): Promise<ReadDocument> {
  const { engine } = context;
  if (!args.model)
    throw new EspalierError('MISSING_PARAMETER', `model is required, since ${library} gives its models no name.`);
  const { modelFromBooster, readCategories } = await import('../../../src/kinds/ensemble/import/index.js');
  const codes = args.categories && (await findTable(engine, args.categories));
  const keys = { ...args, categories: codes && (await readCategories(engine, codes)) };
  const content = modelFromBooster(library, document, keys, (text) => context.notice(text));
  return { name: args.model, content, reads: codes ? [codes] : [] };
}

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
