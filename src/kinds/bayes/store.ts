import { sum } from '../../base/floats.js';
import type { Cell } from '../../engines/types.js';
import type { ModelTables } from '../../models/kind.js';
import { usageCells } from '../../models/model-columns.js';
import { targetParams } from '../../models/target.js';
import { importancesOf, presentCounts } from './likelihoods.js';
import type { BayesModel } from './model.js';

export function toTables(model: BayesModel): ModelTables {
  const { inputs, columns } = model;
  const importances = new Map(importancesOf(model).map((share, at) => [inputs[at].name, share]));
  return {
    params: new Map([
      ...targetParams(model),
      ['mestimation', String(model.mEstimation)],
      ...(model.isBalanced ? [['weights', 'balanced'] as const] : []),
    ]),
    tables: {
      MODEL: countRows(model),
      DISCRANGES: inputs.flatMap(({ name, limits }) => limits.map((limit) => [name, limit])),
      COLUMNS: columns.map((column) => [...usageCells(column), importances.get(column.name) ?? null]),
    },
  };
}

function* countRows({ inputs, classes, classCounts }: BayesModel): Generator<Cell[]> {
  const total = sum(classCounts);
  for (const input of inputs) {
    const present = presentCounts(input, classes.length);
    for (const [at, ofValue] of input.counts.entries()) {
      const value = input.nominal ? input.labels[at] : String(at + 1);
      for (const [k, count] of ofValue.entries())
        yield [input.name, value, classes[k], count, present[k], classCounts[k], total];
    }
  }
}
