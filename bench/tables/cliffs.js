import { uniform } from './w.js';

const names = (count) => Array.from({ length: count }, (_, index) => `x${index}`);
const drawn = (count) => names(count).map((_, index) => uniform(index));
const SIGNAL = `10 * sin(pi() * ${uniform(0)} * ${uniform(1)}) + 10 * ${uniform(3)} + 4 * ${uniform(31)}`;

function cliff(label, { columns = drawn(20), target = `${SIGNAL} > 12`, fullRows = 200_000, ...more }) {
  const inputs = names(columns.length);
  const selected = columns.map((sql, index) => `${sql} AS ${inputs[index]}`);
  const select = (rows) => `SELECT id, ${selected.join(', ')}, ${target} AS cls FROM range(${rows}) AS ids(id)`;
  return { label, fullRows, inputs, targets: { classification: 'cls' }, select, ...more };
}

/** Tables that are hard on one part of the method or another. */
export const cliffTables = [
  cliff('26 classes', { target: `floor((${SIGNAL}) * 26 / 24)::INTEGER` }),
  cliff('500 columns', {
    columns: names(500).map((_, index) => (index < 20 ? uniform(index) : uniform(`${index}::BIGINT * 1000000007`))),
    fullRows: 20_000,
  }),
  cliff('50,000 nominal values', {
    columns: [...drawn(19), `'value ' || floor(${uniform(19)} * 50000)::INTEGER`],
    nominal: true,
  }),
  cliff('pure noise', { target: `${uniform(31)} < 0.5` }),
  cliff('sorted columns', { columns: [...drawn(4), ...names(16).map((_, index) => `(id // ${index + 1})::DOUBLE`)] }),
  cliff('skewed columns', { columns: drawn(20).map((sql) => `exp(30 * (${sql}) ^ 3)::FLOAT::DOUBLE`) }),
  cliff('heavily tied columns', { columns: drawn(20).map((sql) => `greatest(${sql}, 0.8)::FLOAT::DOUBLE`) }),
  cliff('depth 30, minsplit=2', { limits: { depth: 30, minSplit: 2 } }),
];
