import { distanceOf, gapBetween } from '../../algorithms/kmeans/geometry.js';
import { Space } from '../../algorithms/kmeans/space.js';
import type { Field } from '../../columns/expressions.js';
import type { Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context, Engine } from '../../engines/engine.js';
import { aggregateAll } from '../../engines/queries/totals.js';
import type { BatchScorer, TableScorer } from '../../models/kind.js';
import { inputField, operandSql } from '../../models/model-columns.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import { membershipIn } from './membership.js';
import type { KmeansModel, LoadedKmeans, Membership } from './model.js';
import { allPatterns, patternsIn, type ScoredRows, scoringSql } from './scoring-sql.js';

/** Gives each row's cluster and distance. */
export async function tableScorer(
  { engine }: Context,
  _name: string,
  model: KmeansModel,
  table: Table,
): Promise<TableScorer> {
  const fields = model.inputs.map((input) => inputField(table, input));
  return {
    fields,
    async select({ from, id, view }) {
      const missing = view ? anyMissing(model) : await missingIn(engine, model, from, fields);
      return scoringSql(engine, model, { from, id, fields, ...missing });
    },
  };
}

type MissingInputs = Pick<ScoredRows, 'patterns' | 'incomplete'>;

/** A view must be ready for whatever its future rows lack. */
function anyMissing({ metric, inputs }: KmeansModel): MissingInputs {
  return metric.correlations ? { patterns: allPatterns(inputs.length) } : {};
}

async function missingIn(
  engine: Engine,
  { metric }: KmeansModel,
  from: string,
  fields: readonly Field[],
): Promise<MissingInputs> {
  if (metric.correlations) return { patterns: await patternsIn(engine, from, fields) };
  const counts = fields.map((field) => `count(${operandSql(engine.dialect, field)})`);
  const [all, ...present] = (await aggregateAll(engine, from, ['count(*)', ...counts])).map(Number);
  return { incomplete: present.flatMap((count, input) => (count < all ? input : [])) };
}

export function predictor(model: KmeansModel): Pick<LoadedKmeans, 'predict' | 'nearest'> {
  const membership = membershipIn(model);
  const nearest = (row: InputRow): Membership | null => membership(model.inputs.map((input) => readInput(row, input)));
  return { nearest, predict: (row) => nearest(row)?.cluster ?? null };
}

export function isQuickerInEngine({ nearest }: Dialect, { clusters, inputs }: KmeansModel): boolean {
  return clusters.length * inputs.length <= (nearest.mostQuickTerms ?? Number.POSITIVE_INFINITY);
}

export function batchScorer(model: KmeansModel): BatchScorer {
  const centres = model.clusters.map(({ centre }) => centre);
  const inputs = model.inputs.map((input, at) => ({
    ...input,
    labels: input.nominal ? [...new Set(centres.map((centre) => String(centre[at])))] : [],
  }));
  const membership = membershipIn(model);
  const space = new Space(model.metric);
  const placed = space.place(centres);
  return {
    inputs,
    clusterCount: centres.length,
    distanceBetween: (a, b) => distanceOf(space.geometry, gapBetween(space.geometry, placed, a, placed, b)),
    score(columns, count) {
      const scores = new Float64Array(2 * count).fill(Number.NaN);
      for (let row = 0; row < count; row++) {
        // A value that no centre has stays the number -1, which equals no label.
        const values = columns.map((column, at) => {
          const value = column[row];
          if (!Number.isFinite(value)) return undefined;
          return inputs[at].nominal && value >= 0 ? (inputs[at].labels[value] ?? value) : value;
        });
        const found = membership(values);
        if (found) scores.set([found.cluster - 1, found.distance], 2 * row);
      }
      return scores;
    },
  };
}
