import { planOutput, writeRows } from '../../../src/columns/outputs.js';
import { findTable } from '../../../src/columns/tables.js';
import type { Engine } from '../../../src/engines/engine.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { findModel, type StoredModel } from '../../../src/models/stored-model.js';
import { type Arguments, table } from '../../../src/routine/parameter.js';
import type { QualifiedName } from '../../../src/sql/names.js';
import { replace, storedModel } from '../keys.js';

export const documentKeys = {
  model: storedModel,
  outtable: table('A table to write the result to as well.'),
  replace,
};

/** What every export does: it writes a model as one text, which it returns under `column` and may store. */
export async function exportDocument<Name extends string>(
  engine: Engine,
  { model, outtable, replace, reads }: Arguments<typeof documentKeys> & { readonly reads?: QualifiedName },
  column: Name,
  write: (stored: StoredModel) => Promise<string>,
): Promise<Record<Name, string>> {
  const stored = await findModel(engine, model);
  const inputs = [...stored.tables.values(), ...(reads ? [await findTable(engine, reads)] : [])];
  const output = outtable && (await planOutput(engine, outtable, { replace, reads: inputs }));
  const text = await write(stored);
  if (output) await writeRows(engine, output, { columns: [{ name: column, type: VARCHAR }], rows: [[text]] });
  return { [column]: text } as Record<Name, string>;
}
