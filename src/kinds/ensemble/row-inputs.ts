import { inputsSplitOn } from '../../algorithms/ensemble/ensemble.js';
import { numberReader } from '../../models/readings.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import type { EnsembleInput, EnsembleModel } from './model.js';

/** Gives a row's value of each input that some split reads, as `leafOf` takes it. */
export function rowReader({ ensemble, inputs }: EnsembleModel): (row: InputRow) => Float64Array {
  const readers = inputsSplitOn(ensemble.trees).map((input) => ({ input, read: inputReader(inputs[input]) }));
  return (row) => {
    const values = new Float64Array(inputs.length);
    for (const { input, read } of readers) values[input] = read(row);
    return values;
  };
}

function inputReader(input: EnsembleInput): (row: InputRow) => number {
  const { reading, labels, nominal } = input;
  if (reading) {
    const [read, numbers] = [numberReader(reading, labels), { ...input, nominal: false }];
    return (row) => read(Number(readInput(row, numbers)));
  }
  if (!nominal) return (row) => Number(readInput(row, input));
  const indexes = new Map<unknown, number>(labels.map((label, index) => [label, index]));
  return (row) => indexes.get(readInput(row, input)) ?? Number.NaN;
}
