// The same keys can mean other rows or other inputs than when they were stored. Training goes on, but says so.
import { listOf } from '../../base/wording.js';
import { findTable } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { startsWithQuery } from '../../sql/bracketed-query.js';
import { matchName, parseQualifiedName, showIdentifier } from '../../sql/names.js';
import { membersOf } from '../groups/model.js';
import type { TrainedModel } from '../kind.js';
import type { ReadableModel } from '../stored-model.js';

/** `_PARAMS` has the table's name as it was written, so without a schema it depends on the current one. */
export async function noticeNamesake({ engine, notice }: Context, stored: ReadableModel): Promise<void> {
  const written = stored.params.get('intable');
  if (written === undefined || startsWithQuery(written)) return;
  const wanted = parseQualifiedName(written);
  if (wanted.schema) return;
  const beside = matchName(wanted.name, await engine.catalog.relations(stored));
  if (!beside) return;
  const found = await findTable(engine, wanted);
  if (found.schema === beside.schema) return;
  const [used, other] = [found, beside].map(({ schema, name }) => [schema, name].map(showIdentifier).join('.'));
  notice(`The stored intable has no schema, and here it means ${used}. If you mean ${other}, add intable=${other}.`);
}

/** A column that was added to the table becomes an input, even one that gives the target away. */
export async function noticeNewInputs({ notice }: Context, stored: ReadableModel, model: TrainedModel): Promise<void> {
  if (!stored.has('COLUMNS')) return;
  const known = new Set((await stored.read('COLUMNS')).map(([name]) => String(name).toLowerCase()));
  const inputs = new Set(membersOf(model).flatMap(({ inputs = [] }) => inputs.map(({ name }) => name)));
  const added = [...inputs].filter((name) => !known.has(name.toLowerCase())).map(showIdentifier);
  if (added.length > 0)
    notice(`The new model also has ${listOf(added)} among its inputs. To leave a column out, give incolumn.`);
}
