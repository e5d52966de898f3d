import { type Output, writeQuery } from '../columns/outputs.js';
import { fromTable, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import type { Name, QualifiedName } from '../sql/names.js';

/** The keys that every PREDICT routine has. */
export interface ScoringRequest {
  readonly model: QualifiedName;
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly id?: Name;
  readonly replace: boolean;
  readonly view: boolean;
}

/** Where predictions go: a table, or a view that scores its rows whenever it is read. */
export interface ScoredOutput extends Output {
  readonly view?: boolean;
}

/** A view must not spell out its own catalog, which is named after a file that may be renamed. */
export function scoredFrom(dialect: Dialect, input: Table, { table, view }: ScoredOutput): string {
  return fromTable(dialect, view && input.catalog === table.catalog ? { ...input, catalog: undefined } : input);
}

export async function writeScores(engine: Engine, output: ScoredOutput, select: string): Promise<void> {
  if (!output.view) {
    await writeQuery(engine, output, select);
    return;
  }
  if (output.replaces) await engine.drop(output.replaces);
  await engine.createView(output.table, select);
}
