// Measuring each group's model on its own rows, in one pass over the table.
import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { Column, TableRef, Value } from '../../engines/types.js';
import { groupedBatchScorer } from '../groups/batch-scorer.js';
import { type GroupedModel, rowsWithoutModel } from '../groups/model.js';
import { keyCells } from '../groups/tables.js';
import type { PositiveKeys } from '../positive-class.js';
import type { ReadableModel } from '../stored-model.js';
import { isSupervised } from '../target.js';
import { positiveOf } from './evaluate.js';
import { ClassTally, type Tally, tallyFor } from './tallies.js';
import { type TestRequest, TestRows, testTableFor, withBatchScorer } from './test-rows.js';

export interface GroupEvaluation {
  readonly reads: readonly TableRef[];
  readonly keyColumns: readonly Column[];
  /** For each group that has a model. With no rows, all its measures but NUMROWS are NaN. */
  measure(): Promise<{ readonly key: readonly Value[]; readonly measures: Record<string, number> }[]>;
}

export async function prepareGroupEvaluation(
  context: Context,
  stored: ReadableModel,
  request: TestRequest & PositiveKeys,
): Promise<GroupEvaluation> {
  const model = (await stored.kind.fromTables(stored)) as GroupedModel;
  const { by, groups } = model;
  const scorerOf = await withBatchScorer({ ...stored, kind: model.member });
  const scorer = { ...groupedBatchScorer(model, scorerOf), cannotBeJudged: scorerOf(groups[0].model).cannotBeJudged };
  const source = await testTableFor(context, stored.name, model, request);
  if (request.weights && source.reads.length === 1) {
    const message =
      'weights=balanced would balance the whole table, and not each group. WACC counts every class alike.';
    throw new EspalierError('INVALID_PARAMETER', message);
  }
  const test = new TestRows(context, model, scorer, source);

  async function measure(): ReturnType<GroupEvaluation['measure']> {
    const positive = positiveOf(context, stored.name, test, request);
    // Only clusters need their own scorer to be measured.
    const tallies = groups.map(
      (group): Tally => tallyFor(isSupervised(model) ? test : { model, scorer: scorerOf(group.model) }, positive),
    );
    let unknown = 0;
    await test.scan(({ count, inputs, actual, weights }) => {
      const scores = scorer.score(inputs, count);
      const width = scores.length / count;
      for (const { start, end, group } of scorer.runsIn(inputs, count)) {
        if (group === undefined) {
          unknown += end - start;
          continue;
        }
        const own = scores.subarray(start * width, end * width);
        if (isSupervised(model)) test.requirePredictions(own);
        const [ownActual, ownWeights] = [actual, weights].map((values) => values?.subarray(start, end));
        tallies[group].add({ count: end - start, inputs: [], actual: ownActual, weights: ownWeights }, own);
      }
    });
    if (unknown > 0) context.notice(`Skipped ${rowsWithoutModel(by, unknown)}.`);
    const strangers = tallies.reduce((rows, tally) => rows + (tally instanceof ClassTally ? tally.unknownRows : 0), 0);
    if (strangers > 0)
      context.notice(`Counted as wrong ${counted(strangers, 'row')} with a class that training never saw.`);
    return groups.map(({ key }, at) => {
      const measures = tallies[at].measures();
      if (measures.NUMROWS === 0) for (const name in measures) if (name !== 'NUMROWS') measures[name] = Number.NaN;
      return { key: keyCells(by, key), measures };
    });
  }

  return { reads: [...source.reads, ...stored.tables.values()], keyColumns: by.map(({ stored }) => stored), measure };
}
