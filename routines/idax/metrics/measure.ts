// Each measure is one number, in a column that has the routine's name.

import { type ClassCounts, type ClassRates, classRates } from '../../../src/analysis/metrics/class-measures.js';
import { countsOfMatrix, countsOfPredictions, findClass } from '../../../src/analysis/metrics/confusion.js';
import { type ErrorMeasure, predictionError } from '../../../src/analysis/metrics/number-measures.js';
import { figure } from '../../../src/analysis/profile.js';
import { type DataType, DOUBLE } from '../../../src/engines/types.js';
import type { Arguments, Parameters } from '../../../src/routine/parameter.js';
import type { CallContext, Routine } from '../../../src/routine/routine.js';
import { classKeys, comparisonOf, matrixKeys, measureKeys } from './keys.js';

type Measure<Name extends string, Keys extends Parameters> = Routine<Name, Keys, { row: Record<Name, DataType> }>;
type OfClasses = (classes: readonly ClassCounts[]) => number;

function measure<Name extends string, Keys extends Parameters>(
  declared: Pick<Routine<Name, Keys>, 'name' | 'summary' | 'example' | 'parameters' | 'yieldsToEngine'>,
  compute: (args: Arguments<Keys>, context: CallContext) => Promise<number>,
): Measure<Name, Keys> {
  const named = <Content>(content: Content) => ({ [declared.name]: content }) as Record<Name, Content>;
  return {
    ...declared,
    result: { row: named(DOUBLE) },
    run: async (args, context) =>
      named(figure(await compute(args, context))) as Awaited<ReturnType<Measure<Name, Keys>['run']>>,
  };
}

export function matrixMeasure<const Name extends string>(name: Name, summary: string, of: OfClasses) {
  return measure({ name, summary, example: 'matrixTable=confusion', parameters: matrixKeys }, async (args, context) =>
    of(await countsOfMatrix(context, args.matrixTable)),
  );
}

export function rateMeasure<const Name extends string>(
  name: Name,
  summary: string,
  rate: Exclude<keyof ClassRates, 'label'>,
) {
  const example = 'matrixTable=confusion, class=yes';
  return measure({ name, summary, example, parameters: classKeys, yieldsToEngine: true }, async (args, context) => {
    const classes = await countsOfMatrix(context, args.matrixTable);
    const value = classRates(classes)[findClass(classes, args.class)][rate];
    if (Number.isNaN(value)) context.notice(`${name} is undefined for this class, as there are no rows to divide by.`);
    return value;
  });
}

export function classMeasure<const Name extends string>(name: Name, summary: string, of: OfClasses) {
  const example = 'intable=holdout, id=id, target=left_us, resulttable=scores';
  return measure({ name, summary, example, parameters: measureKeys }, async (args, context) =>
    of(await countsOfPredictions(context, comparisonOf(args))),
  );
}

export function numberMeasure<const Name extends string>(name: Name, summary: string, kind: ErrorMeasure) {
  const example = 'intable=holdout, id=id, target=price, resulttable=estimates';
  return measure({ name, summary, example, parameters: measureKeys }, (args, context) =>
    predictionError(context, comparisonOf(args), kind),
  );
}
