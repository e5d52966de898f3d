import { sum } from '../../base/floats.js';
// Pure functions of the counts. A rate with nothing to divide by is NaN.

/** How many rows belong to a class, were given it, and both. */
export interface ClassCounts {
  readonly label: string;
  actual: number;
  predicted: number;
  correct: number;
}

type Classes = readonly ClassCounts[];

const rowCount = (classes: Classes): number => sum(classes.map(({ actual }) => actual));

export const correctCount = (classes: Classes): number => sum(classes.map(({ correct }) => correct));

export const incorrectCount = (classes: Classes): number => rowCount(classes) - correctCount(classes);

export const accuracy = (classes: Classes): number => correctCount(classes) / rowCount(classes);

export const errorRate = (classes: Classes): number => incorrectCount(classes) / rowCount(classes);

/** The mean recall of the classes that truly occur. */
export function weightedAccuracy(classes: Classes): number {
  const recalls = classes.filter(({ actual }) => actual > 0).map(({ correct, actual }) => correct / actual);
  return sum(recalls) / recalls.length;
}

export interface ClassRates {
  readonly label: string;
  readonly recall: number;
  readonly falseAlarms: number;
  readonly precision: number;
  readonly fMeasure: number;
}

/** Each class against all the others. */
export function classRates(classes: Classes): ClassRates[] {
  const rows = rowCount(classes);
  return classes.map(({ label, actual, predicted, correct }) => ({
    label,
    recall: correct / actual,
    falseAlarms: (predicted - correct) / (rows - actual),
    precision: correct / predicted,
    fMeasure: (2 * correct) / (actual + predicted),
  }));
}
