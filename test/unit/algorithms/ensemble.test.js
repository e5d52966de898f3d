import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BinFinder } from '../../../src/algorithms/binning/bin-finder.js';
import { exp, log, precisionFor } from '../../../src/algorithms/ensemble/arithmetic.js';
import { countValues, thresholdsOf } from '../../../src/algorithms/ensemble/bins.js';
import { scoresOf } from '../../../src/algorithms/ensemble/ensemble.js';
import { InputSampler } from '../../../src/algorithms/ensemble/sampling.js';
import { EnsemblePredictor } from '../../../src/algorithms/ensemble/scoring/predictor.js';
import { planSweep } from '../../../src/algorithms/ensemble/scoring/sweep.js';
import { AddressSpace } from '../../../src/base/kernels.js';

const check = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 200 });
const anyValue = fc.oneof(fc.integer({ min: -5, max: 5 }), fc.double());

test("exp and log are close to the library's", () => {
  check(fc.double({ min: -8, max: 8, noNaN: true }), (x) => Math.abs(exp(x) / Math.exp(x) - 1) < 1e-6);
  check(fc.double({ min: 1e-15, max: 1e15, noNaN: true }), (x) => Math.abs(log(x) - Math.log(x)) < 1e-6);
});

test.each([1, 1000, 2 ** 20, 2 ** 26 - 1, 1e12])('no sum over %d rows overflows', (rows) => {
  const { countBits, gradientScale, hessianScale } = precisionFor(rows, 1, 1);
  expect(rows * Math.max(gradientScale, hessianScale)).toBeLessThan(2 ** 53);
  if (rows < 2 ** 26) expect(rows * hessianScale * 2 ** countBits).toBeLessThan(2 ** 63);
});

test('thresholds lie between values that occur, and a code counts the thresholds below a value', () => {
  const arrays = fc.array(anyValue, { maxLength: 400, size: 'max' });
  check(arrays, arrays, fc.integer({ min: 2, max: 255 }), (sample, others, mostBins) => {
    const distinct = [...new Set(sample.filter(Number.isFinite).map((value) => value + 0))].sort((a, b) => a - b);
    const thresholds = thresholdsOf(countValues(Float64Array.from(sample)), mostBins);
    const gaps = Array.from(thresholds, (threshold) => distinct.findIndex((value) => value > threshold));
    expect(gaps.every((gap, at) => gap > (gaps[at - 1] ?? 0))).toBe(true);
    if (distinct.length <= mostBins) expect(thresholds.length).toBe(Math.max(0, distinct.length - 1));
    else expect(thresholds.length).toBeLessThan(mostBins);

    const values = Float64Array.from([...sample, ...others, ...thresholds]);
    const codes = new Uint8Array(values.length);
    BinFinder.between(thresholds).codeInBytes(values, codes);
    const codeOf = (value) =>
      Number.isFinite(value) ? thresholds.filter((threshold) => threshold < value).length : 255;
    expect([...codes]).toEqual(Array.from(values, codeOf));
  });
});

test('a very common value has a bin of its own, and the others share the rest evenly', () => {
  const sample = Float64Array.from({ length: 1000 }, (_, at) => (at < 100 ? at : 200));
  expect([...thresholdsOf(countValues(sample), 5)]).toEqual([24.5, 49.5, 74.5, 149.5]);
});

test('a draw of inputs has no repeats, and depends on its seed alone', () => {
  const used = new InputSampler(12);
  check(fc.nat(), fc.integer({ min: 1, max: 12 }), (seed, count) => {
    const all = new InputSampler(12).draw(seed, 12);
    expect(all.toSorted((a, b) => a - b)).toEqual([...Array(12).keys()]);
    expect(used.draw(seed, count)).toEqual(all.slice(0, count));
  });
});

/** Inputs 0 and 1 are numbers, and 2 is nominal. Each split divides the newest leaf or an older one. */
const anyTree = fc
  .array(
    fc.record({
      pick: fc.nat(2),
      input: fc.nat(2),
      at: fc.integer({ min: -5, max: 5 }),
      missingLeft: fc.nat(1),
      set: fc.uniqueArray(fc.nat(70), { minLength: 1, maxLength: 40 }),
    }),
    { maxLength: 30, size: 'max' },
  )
  .map((splits) => {
    const column = (Type) => new Type(2 * splits.length + 1);
    const tree = {
      output: 0,
      left: column(Int32Array),
      input: column(Int32Array),
      threshold: column(Float64Array),
      missingLeft: column(Uint8Array),
      sets: new Map(),
    };
    const leaves = [0];
    for (const [number, { pick, input, at, missingLeft, set }] of splits.entries()) {
      const [node] = leaves.splice(-1 - (pick % leaves.length), 1);
      leaves.push(2 * number + 1, 2 * number + 2);
      [tree.left[node], tree.input[node], tree.threshold[node]] = [
        2 * number + 1,
        input,
        input === 2 ? Number.NaN : at,
      ];
      if (input === 2) tree.sets.set(node, set);
      else tree.missingLeft[node] = missingLeft;
    }
    return { ...tree, values: column(Float64Array).map((_, node) => node * node) };
  });

const methodOf = (ensemble) => (planSweep(ensemble, new AddressSpace()) ? 'sweep' : 'walk');

test('both kernels take every row to the leaves that a plain walk does', () => {
  const methods = new Set();
  const row = fc.tuple(anyValue, anyValue, fc.oneof(fc.integer({ min: -1, max: 70 }), fc.constant(Number.NaN)));
  check(
    fc.array(anyTree, { minLength: 1, maxLength: 3 }),
    fc.array(row, { maxLength: 150, size: 'max' }),
    (trees, rows) => {
      const ensemble = { trees, base: [0.5], averages: false, link: 'identity', leafWidth: 1 };
      const columns = [0, 1, 2].map((input) => Float64Array.from(rows, (values) => values[input]));
      const walked = rows.map(
        (values) => scoresOf(ensemble, (input) => (Number.isFinite(values[input]) ? values[input] : Number.NaN))[0],
      );
      expect([...new EnsemblePredictor(ensemble).scores(columns, rows.length)]).toEqual(walked);
      methods.add(methodOf(ensemble));
    },
  );
  expect([...methods].sort()).toEqual(['sweep', 'walk']);
});

test.each([
  [254, 'sweep'],
  [255, 'walk'],
])('stumps at %i thresholds are scored by a %s, over several batches', (count, method) => {
  const trees = Array.from({ length: count }, (_, at) => ({
    output: 0,
    left: Int32Array.of(1, 0, 0),
    input: new Int32Array(3),
    threshold: Float64Array.of(at + 0.5, 0, 0),
    missingLeft: Uint8Array.of(at % 2, 0, 0),
    sets: new Map(),
    values: Float64Array.of(0, 0, 1),
  }));
  const ensemble = { trees, base: [0], averages: false, link: 'identity', leafWidth: 1 };
  const values = Float64Array.from({ length: 5000 }, (_, row) => (row % 301 === 300 ? Number.NaN : row % 301));
  const thresholdsBelow = values.map((value) => (Number.isNaN(value) ? Math.ceil(count / 2) : Math.min(value, count)));
  expect(methodOf(ensemble)).toBe(method);
  expect(new EnsemblePredictor(ensemble).scores([values], values.length)).toEqual(thresholdsBelow);
});
