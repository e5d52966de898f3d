// A view that scores holds its model as SQL, and so goes stale when the model is trained again. To be found and made
// anew, it carries the call that made it in its own definition. That needs no list, and goes when the view is dropped.
import { createHash } from 'node:crypto';
import type { Table } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import type { TableRef } from '../engines/types.js';
import { exactlyWritten } from '../sql/names.js';
import { type ParameterItem, parseParameterString } from '../sql/parameter-string.js';
import type { RowsToScore, TableScorer } from './kind.js';

/** What a routine's context says of its call. */
interface WrittenCall {
  readonly routineName: string;
  readonly settings: ReadonlyMap<string, string>;
  readonly given: ReadonlySet<string>;
}

/** The call that made a view. */
export interface ViewOrigin {
  readonly routine: string;
  /** The key that named this view, since one call can make several. */
  readonly output: string;
  readonly items: readonly ParameterItem[];
}

export interface ScoringView extends TableRef {
  /** Whether the connection's own role owns it. */
  readonly isOurs: boolean;
  /** Absent if it cannot be read. */
  readonly origin?: ViewOrigin;
}

/** Hexadecimal digits are spelled alike in every engine's record of a view. A catalog is named after a file, so is left out. */
function markOf({ schema, name }: TableRef): string {
  return `espalier_model_${createHash('md5')
    .update(JSON.stringify([schema, name]))
    .digest('hex')}_`;
}

/** The same scorer, whose views say which call made them. */
export function markingViews(
  context: Context & Partial<WrittenCall>,
  model: TableRef,
  table: Table,
  scorer: TableScorer,
): TableScorer {
  const { engine, routineName, settings, given } = context;
  if (!routineName || !settings || !given) return scorer;
  const marked =
    (output: string, select: TableScorer['select']) =>
    async (rows: RowsToScore): Promise<string> => {
      if (!rows.view) return select(rows);
      const keys = new Map([...settings].filter(([key]) => given.has(key)));
      // The call that refreshes the view may have another current schema.
      const { catalog } = await engine.catalog.currentSchema();
      const place = { ...table, catalog: table.catalog === catalog ? undefined : table.catalog };
      keys.set('intable', exactlyWritten(place));
      const text = [routineName, output, ...[...keys].map((pair) => pair.join('='))].join(',');
      const mark = engine.dialect.text(markOf(model) + Buffer.from(text).toString('hex'));
      return `SELECT * FROM (${await select(rows)}) AS scores WHERE ${mark} <> ''`;
    };
  const { select, selectEveryClass } = scorer;
  return {
    ...scorer,
    select: marked('outtable', select),
    selectEveryClass: selectEveryClass && marked('outtableprob', selectEveryClass),
  };
}

export async function viewsOfModel(engine: Engine, model: TableRef): Promise<ScoringView[]> {
  const views = await engine.catalog.viewsMarked({ catalog: model.catalog, schema: model.schema }, markOf(model));
  return views.map(({ digits, ...view }) => ({ ...view, origin: originIn(digits) }));
}

function originIn(digits: string): ViewOrigin | undefined {
  try {
    const [routine, output, ...items] = parseParameterString(Buffer.from(digits, 'hex').toString());
    return { routine: routine.key, output: output.key, items };
  } catch {
    return undefined;
  }
}
