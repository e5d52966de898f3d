// What `loadModel` adds for a model that has contributions.
import type { RowExplainer } from '../kind.js';
import { type InputRow, inputReader } from '../row-values.js';

/** Why a row got its raw score, which is the base plus all the contributions. */
export interface RowContributions {
  /** The raw score of a row about which nothing is known. */
  readonly base: number;
  /** By the name of each input that the model reads. */
  readonly columns: Record<string, number>;
}

export interface LoadedContributions {
  /**
   * A classifier's are for the class that it was loaded with as `positive`, or else the greater of two.
   * Only a model for each group gives null, when the row's group has no score for it.
   */
  contributions(row: InputRow): RowContributions | null;
}

/** The explainer is made when it is first needed, since most callers only predict. */
export function loadedContributions(explainerOf: () => RowExplainer): LoadedContributions {
  let explainRow: LoadedContributions['contributions'] | undefined;
  return {
    contributions(row) {
      explainRow ??= rowExplainer(explainerOf());
      return explainRow(row);
    },
  };
}

function rowExplainer({ inputs, keyCount, explain }: RowExplainer): LoadedContributions['contributions'] {
  const readers = inputs.map(inputReader);
  return (row) => {
    const columns = readers.map((read) => Float64Array.of(read(row)));
    const [base, ...values] = explain(columns, 1);
    if (Number.isNaN(base)) return null;
    return { base, columns: Object.fromEntries(inputs.slice(keyCount).map(({ name }, at) => [name, values[at]])) };
  };
}
