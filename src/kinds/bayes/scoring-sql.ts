// The arithmetic of score.ts as SQL.
import { binNumberSql } from '../../analysis/discretisation/bins.js';
import type { Field } from '../../columns/expressions.js';
import type { Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context } from '../../engines/engine.js';
import { chainSql } from '../../engines/queries/nearest.js';
import { DOUBLE } from '../../engines/types.js';
import type { ScoringKeys, TableScorer } from '../../models/kind.js';
import { comparesAsNumber, inputField, operandSql } from '../../models/model-columns.js';
import {
  classifierSelects,
  type LayeredPrediction,
  PREDICTED,
  softmaxStages,
  throughStages,
} from '../../models/prediction-sql.js';
import { type LogTerms, logTermsOf } from './likelihoods.js';
import type { BayesInput, BayesModel } from './model.js';

const PLACES = 'espalier_places';

/** The place of the row's label or bin, from 1, or 0. */
export function placeSql(dialect: Dialect, { labels, limits }: BayesInput, field: Field, sql: string): string {
  if (!field.nominal) return `CAST(coalesce(${binNumberSql(dialect, sql, limits)}, 0) AS ${dialect.typeName(DOUBLE)})`;
  const isText = !comparesAsNumber(field);
  return dialect.ensembles.placeAmong({ sql, isText }, isText ? labels : labels.map(Number));
}

/** The array of each class's probability. The look-ups stay outside any lambda, which would copy their lists for each row. */
export function probabilitiesSql(dialect: Dialect, { priors, terms }: LogTerms, places: readonly string[]): string {
  const scores = priors.map((prior, k) =>
    chainSql([dialect.double(prior), ...terms.map((own, at) => dialect.elementAt(own[k], places[at]))], '+'),
  );
  return throughStages(dialect, dialect.ensembles.array(scores), softmaxStages(dialect, priors.length));
}

export async function tableScorer(
  { engine }: Context,
  name: string,
  model: BayesModel,
  table: Table,
  keys: ScoringKeys,
): Promise<TableScorer> {
  const { dialect } = engine;
  const logs = logTermsOf(model);
  const { inputs } = logs;
  const fields = inputs.map((input) => inputField(table, input));
  const places = fields.map((field, at) => placeSql(dialect, inputs[at], field, operandSql(dialect, field)));
  const named = places.map((_, at) => `${PLACES}[${at + 1}]`);
  const prediction: LayeredPrediction = {
    layers: [{ [PLACES]: dialect.ensembles.array(places) }, { [PREDICTED]: probabilitiesSql(dialect, logs, named) }],
    cellsPerRow: inputs.length * model.classes.length,
  };
  const seenLabels = inputs.map(({ labels }) => labels);
  return { fields, seenLabels, ...(await classifierSelects(engine, name, model, prediction, keys)) };
}
