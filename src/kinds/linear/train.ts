import { LEAST_SQUARES, rawProducts, spreadOf } from '../../algorithms/linear/least-squares.js';
import { isPlain } from '../../algorithms/linear/source.js';
import { checkNumbersInText, checkType } from '../../columns/checks.js';
import type { Field } from '../../columns/expressions.js';
import { inputsOf, type RoledField } from '../../columns/roles.js';
import { findColumn } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { GroupsToFit } from '../../models/groups/fits.js';
import { readGroups } from '../../models/groups/rows-in-memory.js';
import type { FitResult, TrainingPlan } from '../../models/kind.js';
import { modelColumnOf } from '../../models/model-columns.js';
import { resolveTrainingData, type TrainingData, trainingRows } from '../../models/training-data.js';
import { withoutUniqueTexts } from '../../models/unique-texts.js';
import { baselineOf } from './baseline.js';
import { fitCoefficients, isLeastSquares, type LinearProblem } from './fit.js';
import { type RowsToFit, rowsInEngine } from './fit-rows.js';
import { checkedTargets, checkGlmKeys, responseOf } from './glm-checks.js';
import { rowsOfGroup } from './group-rows.js';
import type { LinearKeys } from './keys.js';
import { linearSuffixes } from './layouts.js';
import type { LinearAlgorithm, LinearInput, LinearModel } from './model.js';
import { type Effect, resolveEffects, termsOf } from './terms.js';
import { type CompleteRows, completeRows } from './training-rows.js';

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
  plan: LinearPlan,
  selected: CompleteRows,
  keys: LinearKeys,
): Promise<FitResult<LinearModel>> {
  const columns = { target: plan.data.target, trials: plan.trials };
  return fitRows(context, plan, await rowsInEngine(context, selected, columns, keys, !isLeastSquares(keys)), keys);
}

/** Which rows of the binomial count is for the engine to say, so it leaves the groups to be trained one by one. */
export async function fitGroups(
  context: Context,
  plan: LinearPlan,
  fits: GroupsToFit<LinearModel>,
  keys: LinearKeys,
): Promise<boolean> {
  const { data, trials } = plan;
  const { glm } = keys;
  if (trials || keys.execution === 'pushdown') return false;
  const rowsOf = await readGroups(
    context,
    data,
    fits,
    glm && ((rows) => checkedTargets(context, glm, rows, data.target)),
  );
  if (!rowsOf) return false;
  for (const group of fits.groups.keys()) {
    await fits.attempt(group, async (task) => {
      const rows = rowsOfGroup(task, data, rowsOf(group), glm);
      return { ...(await fitRows(task, plan, rows, keys)), rows: rows.count };
    });
  }
  return true;
}

async function fitRows(
  context: Context,
  { algorithm, data, effects }: LinearPlan,
  rows: RowsToFit,
  keys: LinearKeys,
): Promise<FitResult<LinearModel>> {
  const { glm, intercept: hasIntercept } = keys;
  const { inputs, classes, execution } = rows;
  const outputs = classes ? classes.length - 1 : 1;
  const mainEffects = glm?.effect ? [] : inputs.map(({ column }) => [{ column }]);
  const terms = termsOf(inputs, [...mainEffects, ...effects], {
    hasReferences: glm !== undefined,
    hasIntercept,
    outputs,
  });

  const design = await rows.design(terms, hasIntercept, isLeastSquares(keys));
  const source = rows.source(design);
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
    inputs: await describeInputs(problem),
    terms: hasIntercept ? [...terms, []] : terms,
    coefficients,
    family,
    link,
    linkParameter,
    diagnostics,
    crossProducts: keys.storecovariancematrix ? rawProducts(design, problem.products) : undefined,
  };
  const baseline = await baselineOf(problem);
  return {
    model,
    details: {},
    outcome: { ...outcome, ...baseline, execution, ...(!glm && { valid_rows_in_intable: rows.count }) },
  };
}

/** Rows count alike here. The fit's own sums serve unless they are weighted, or lack an input by itself. */
async function describeInputs(problem: LinearProblem): Promise<LinearInput[]> {
  const { rows } = problem;
  const { inputs } = rows;
  let { design, products } = problem;
  const placeOf = (input: number): number =>
    design.terms.findIndex(({ factors }) => factors[0].input === input && isPlain(factors));
  const plain = inputs.flatMap(({ nominal }, input) => (nominal ? [] : [[{ input, power: 1 }]]));
  if (plain.some(([{ input }]) => rows.isWeighted || placeOf(input) < 0)) {
    design = await rows.design(plain, true, true);
    products = await rows.unweightedSource(design).crossProducts();
  }
  return inputs.map((input, index) => {
    const { labels, counts } = input;
    const shares = counts.map((count) => count / rows.count);
    const described = (mean: number, deviation: number): LinearInput =>
      Object.assign(modelColumnOf(input), { labels, shares, mean, deviation });
    if (input.nominal) return described(0, 0);
    const at = placeOf(index);
    const { centre, scale } = design.terms[at];
    const deviation = scale * Math.sqrt(spreadOf(design, products, at) / Math.max(1, rows.count - 1));
    return described(centre + scale * (products[design.terms.length][at] / rows.count), deviation);
  });
}
