import { inputsSplitOn } from '../../algorithms/ensemble/ensemble.js';
import { type InputRow, inputReader } from '../../models/row-values.js';
import type { EnsembleModel } from './model.js';

/** Gives a row's value of each input that some split reads, as `leafOf` takes it. */
export function rowReader({ ensemble, inputs }: EnsembleModel): (row: InputRow) => Float64Array {
  const readers = inputsSplitOn(ensemble.trees).map((input) => ({ input, read: inputReader(inputs[input]) }));
  return (row) => {
    const values = new Float64Array(inputs.length);
    for (const { input, read } of readers) values[input] = read(row);
    return values;
  };
}
