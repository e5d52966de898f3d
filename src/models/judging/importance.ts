// Permutation importance (Breiman 2001): how much worse a model does once one input says nothing about its row.
import { setImmediate as pause } from 'node:timers/promises';
import { throwIfCancelled } from '../../base/errors.js';
import { mix } from '../../base/hash.js';
import { withCommas } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import { needsOneModel } from '../groups/model.js';
import { isSupervised } from '../target.js';
import { tallyFor } from './tallies.js';
import type { TestBatch, TestRows } from './test-rows.js';

const MOST_ROWS = 20_000;
/** A small table is shuffled several times, to even out chance. */
const MOST_SHUFFLES = 10;

/** Every input with the loss that shuffling it adds, the largest first. */
export async function permutationImportance(context: Context, test: TestRows): Promise<[name: string, loss: number][]> {
  const { model, scorer, source } = test;
  if (scorer.keyCount) throw needsOneModel('IMPORTANCE');
  const sample = await test.sample(MOST_ROWS);
  if (sample.count < source.rows.count) {
    context.notice(`Measured on a sample of ${withCommas(sample.count)} of the ${withCommas(source.rows.count)} rows.`);
  }
  const lossWith = (inputs: TestBatch['inputs']): number => {
    const tally = tallyFor(test);
    tally.add(sample, scorer.score(inputs, sample.count));
    return tally.loss();
  };
  const unshuffled = lossWith(sample.inputs);
  const shuffles = Math.min(MOST_SHUFFLES, Math.max(1, Math.round(MOST_ROWS / sample.count)));
  const unused = isSupervised(model) ? model.columns.filter(({ usage }) => usage === 'active') : [];
  const added = new Map(unused.map(({ name }) => [name, 0]));
  for (const [at, { name }] of scorer.inputs.entries()) {
    context.progress('shuffling', at / scorer.inputs.length);
    let total = 0;
    for (let seed = 0; seed < shuffles; seed++) {
      await pause();
      throwIfCancelled(context.signal);
      total += lossWith(sample.inputs.with(at, shuffled(sample.inputs[at], seed))) - unshuffled;
    }
    added.set(name, total / shuffles);
  }
  return [...added].sort(([, a], [, b]) => b - a);
}

function shuffled(values: Float64Array, seed: number): Float64Array {
  const copy = values.slice();
  for (let at = copy.length - 1; at > 0; at--) {
    const other = mix(seed, at) % (at + 1);
    [copy[at], copy[other]] = [copy[other], copy[at]];
  }
  return copy;
}
