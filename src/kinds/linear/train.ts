import { LEAST_SQUARES, rawProducts, spreadOf } from '../../algorithms/linear/least-squares.js';
import type { Design, LinearSource } from '../../algorithms/linear/source.js';
import { checkNumbersInText, checkType } from '../../columns/checks.js';
import type { Field } from '../../columns/expressions.js';
import { inputsOf, type RoledField } from '../../columns/roles.js';
import { findColumn } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { FitResult, TrainingPlan } from '../../models/kind.js';
import { modelColumnOf } from '../../models/model-columns.js';
import { valuesOf } from '../../models/nominal-values.js';
import { chooseExecution } from '../../models/train.js';
import { resolveTrainingData, type TrainingData, trainingRows } from '../../models/training-data.js';
import { withoutUniqueTexts } from '../../models/unique-texts.js';
import { baselineOf } from './baseline.js';
import { fitCoefficients, isLeastSquares, type LinearProblem } from './fit.js';
import { checkedTargets, checkGlmKeys, responseOf, targetOf } from './glm-checks.js';
import { bytesToHold, sourceInMemory } from './in-memory.js';
import type { LinearKeys } from './keys.js';
import { linearSuffixes } from './layouts.js';
import type { LinearAlgorithm, LinearInput, LinearModel } from './model.js';
import { sourceInEngine } from './pushdown/source.js';
import { type Effect, resolveEffects, termsOf } from './terms.js';
import { type CompleteRows, completeRows, designOf, type LinearRows } from './training-rows.js';

interface LinearPlan extends TrainingPlan {
  readonly algorithm: LinearAlgorithm;
  readonly data: TrainingData;
  readonly keys: LinearKeys;
  readonly trials?: Field;
  /** Those of `effect` and `interaction`. */
  readonly effects: readonly Effect[];
}

export async function plan(context: Context, algorithm: LinearAlgorithm, keys: LinearKeys): Promise<LinearPlan> {
  const { glm } = keys;
  if (glm) checkGlmKeys(context, glm);
  const learner = {
    classifies: glm?.family === 'bernoulli' || glm?.family === 'multinomial',
    regressor: glm ? `family=${glm.family}` : 'LINEAR_REGRESSION',
    routines: { classes: 'GLM with family=bernoulli or multinomial', numbers: 'family=gaussian' },
    datesAreContinuous: true,
    drawsNoRows: true,
  };
  const data = await resolveTrainingData(context, learner, keys);
  const { table, id, reads } = data;
  const trials =
    glm?.family === 'binomial' && glm.trials ? { column: findColumn(table, glm.trials), nominal: false } : undefined;
  if (trials) checkType(trials);
  const offered = inputsOf(data.inputs.filter(({ column }) => column !== trials?.column));
  if (offered.some(({ weight }) => weight !== 1))
    context.notice("A column's weight has no effect on a linear model, unless it is 0.");
  const effects = resolveEffects(table, offered, [...(glm?.effect ?? []), ...(glm?.interaction ?? [])]);
  const named = new Set(effects.flat().map(({ column }) => column));
  const inputs = offered.flatMap((input) =>
    named.has(input.column) ? [{ ...input, isNamed: true }] : glm?.effect ? [] : [input],
  );
  const suffixes = linearSuffixes(algorithm, keys.storecovariancematrix);
  return { table, id, reads, suffixes, algorithm, data: { ...data, inputs }, keys, trials, effects };
}

export async function selectRows(context: Context, { data, table, keys, trials }: LinearPlan): Promise<CompleteRows> {
  const labelled = await trainingRows(context, data);
  const inputs = await withoutUniqueTexts(context, data.inputs, labelled);
  if (trials) await checkNumbersInText(context.engine, table, [trials]);
  const rows = await completeRows(context, table, labelled, trials ? [...inputs, trials] : inputs);
  return { ...(keys.glm ? await checkedTargets(context, keys.glm, rows, data.target, trials) : rows), inputs };
}

export async function fit(
  context: Context,
  { algorithm, data, trials, effects }: LinearPlan,
  selected: CompleteRows,
  keys: LinearKeys,
): Promise<FitResult<LinearModel>> {
  const { engine } = context;
  const { glm, intercept: hasIntercept } = keys;
  const { target, classes } = await targetOf(context, selected, data.target, trials, glm);
  const inputs: CountedInput[] = [];
  for (const field of selected.inputs) {
    inputs.push({
      ...field,
      ...(field.nominal ? await valuesOf(engine, selected, field, 0) : { labels: [], counts: [] }),
    });
  }
  const rows = { ...selected, inputs, target };
  const outputs = classes ? classes.length - 1 : 1;
  const mainEffects = glm?.effect ? [] : inputs.map(({ column }) => [{ column }]);
  const terms = termsOf(inputs, [...mainEffects, ...effects], {
    hasReferences: glm !== undefined,
    hasIntercept,
    outputs,
  });

  const holdsRows = !isLeastSquares(keys);
  // Rows that stream through take the same memory however many they are.
  const execution = holdsRows
    ? chooseExecution(context, keys.execution, bytesToHold(rows))
    : keys.execution === 'pushdown'
      ? 'pushdown'
      : 'memory';
  const sourceOf: SourceMaker = (some, design, holds) =>
    execution === 'memory' ? sourceInMemory(context, some, design, holds) : sourceInEngine(engine, some, design);
  const design = await designOf(engine, rows, terms, hasIntercept, !holdsRows);
  const source = sourceOf(rows, design, holdsRows);
  const problem = { rows, design, source, outputs, products: await source.crossProducts() };
  const { coefficients, diagnostics, outcome } = await fitCoefficients(context, problem, keys);

  const { family, link, linkParameter } = glm ? responseOf(glm) : LEAST_SQUARES;
  const isUnused = ({ role, column }: RoledField): boolean =>
    role === 'input' && !inputs.some((input) => input.column === column);
  const model: LinearModel = {
    algorithm,
    idName: data.id.name,
    target: modelColumnOf(data.target),
    targetType: data.target.column.nativeType,
    columns: data.fields.map((field) => modelColumnOf(isUnused(field) ? { ...field, role: 'ignore' } : field)),
    classes,
    inputs: await describeInputs(context, inputs, problem, sourceOf),
    terms: hasIntercept ? [...terms, []] : terms,
    coefficients,
    family,
    link,
    linkParameter,
    diagnostics,
    crossProducts: keys.storecovariancematrix ? rawProducts(design, problem.products) : undefined,
  };
  const baseline = await baselineOf(engine, problem, classes);
  return {
    model,
    details: {},
    outcome: { ...outcome, ...baseline, execution, ...(!glm && { valid_rows_in_intable: rows.count }) },
  };
}

interface CountedInput extends RoledField {
  readonly labels: readonly string[];
  /** The rows of each level. */
  readonly counts: readonly number[];
}

type SourceMaker = (rows: LinearRows, design: Design, holdsRows: boolean) => LinearSource;

/** Rows count alike here. The fit's own sums serve unless they are weighted, or lack an input by itself. */
async function describeInputs(
  { engine }: Context,
  inputs: readonly CountedInput[],
  problem: LinearProblem,
  sourceOf: SourceMaker,
): Promise<LinearInput[]> {
  const { rows } = problem;
  let { design, products } = problem;
  const placeOf = (input: number): number =>
    design.terms.findIndex(
      ({ factors: [factor, other] }) => !other && factor.input === input && 'power' in factor && factor.power === 1,
    );
  const plain = inputs.flatMap(({ nominal }, input) => (nominal ? [] : [[{ input, power: 1 }]]));
  if (plain.some(([{ input }]) => rows.weight || placeOf(input) < 0)) {
    design = await designOf(engine, rows, plain, true, true);
    products = await sourceOf({ ...rows, weight: undefined }, design, false).crossProducts();
  }
  return inputs.map((input, index) => {
    const own = {
      ...modelColumnOf(input),
      labels: input.labels,
      shares: input.counts.map((count) => count / rows.count),
    };
    if (input.nominal) return { ...own, mean: 0, deviation: 0 };
    const at = placeOf(index);
    const { centre, scale } = design.terms[at];
    const deviation = scale * Math.sqrt(spreadOf(design, products, at) / Math.max(1, rows.count - 1));
    return { ...own, mean: centre + scale * (products[design.terms.length][at] / rows.count), deviation };
  });
}
