// Handing contributions to the engine, which takes longer than computing them unless the model is large.
import { type AppendableOutput, writeOrAppend } from '../../columns/append.js';
import { outputColumn } from '../../columns/outputs.js';
import { fromTable } from '../../columns/tables.js';
import type { Engine } from '../../engines/engine.js';
import { type Cell, DOUBLE, VARCHAR } from '../../engines/types.js';
import { type ScoreColumn, writeThroughWorkTable } from '../batch-scoring.js';
import type { ContributionBatch } from './rows.js';

const NAME = { name: 'COLUMNNAME', type: VARCHAR };
const CONTRIBUTION = { name: 'CONTRIBUTION', type: DOUBLE };
/** A row of so many doubles fits a page of PostgreSQL. */
const MOST_COLUMNS = 500;

export interface ContributionTable {
  readonly id: ScoreColumn;
  readonly names: readonly (string | null)[];
  readonly batches: Iterable<ContributionBatch>;
  /** Whether every id has a value for each name, in their order. */
  readonly isRegular: boolean;
}

/** A regular table travels as one row for each id, with a third of the cells and no text, and the engine unfolds it. */
export async function writeContributionTable(
  engine: Engine,
  output: AppendableOutput,
  { id, names, batches, isRegular }: ContributionTable,
): Promise<void> {
  const { dialect } = engine;
  if (!dialect.unnest || !isRegular || names.length > MOST_COLUMNS)
    return writeThroughWorkTable(engine, output, [id, NAME, CONTRIBUTION], longRows(batches, names));
  const values = names.map((_, at) => ({ name: `value${at}`, type: DOUBLE }));
  const columns = [{ name: 'id', type: id.type }, ...values];
  const work = await engine.createWorkTable(output.table, columns);
  await engine.insert(work, columns, wideRows(batches, names.length));
  const texts = names.map(
    (name) => `CAST(${name === null ? 'NULL' : dialect.text(name)} AS ${dialect.typeName(VARCHAR)})`,
  );
  const selected = [
    outputColumn(dialect, id.name, id.convert?.('id') ?? 'id'),
    outputColumn(dialect, NAME.name, dialect.unnest(texts)),
    outputColumn(dialect, CONTRIBUTION.name, dialect.unnest(values.map(({ name }) => name))),
  ];
  await writeOrAppend(engine, output, `SELECT ${selected.join(', ')} FROM ${fromTable(dialect, work)}`);
  await engine.drop(work);
}

function* wideRows(batches: Iterable<ContributionBatch>, width: number): Generator<Cell[]> {
  for (const { ids, values } of batches) {
    for (let row = 0; row < ids.length; row++) {
      const cells = new Array<Cell>(1 + width);
      cells[0] = ids[row];
      for (let at = 0; at < width; at++) cells[1 + at] = values[row * width + at];
      yield cells;
    }
  }
}

/** An id without a score has one row, whose name and contribution are NULL. */
function* longRows(batches: Iterable<ContributionBatch>, names: readonly Cell[]): Generator<Cell[]> {
  for (const { ids, values, places } of batches) {
    const width = values.length / ids.length;
    for (let row = 0, first = 0; row < ids.length; row++, first += width) {
      if (Number.isNaN(values[first])) {
        yield [ids[row], null, null];
        continue;
      }
      for (let at = first; at < first + width; at++) yield [ids[row], names[places?.[at] ?? at - first], values[at]];
    }
  }
}
