// Generated training problems, in the form that the oracle takes.
import fc from 'fast-check';

const oneOf = (...values) => fc.constantFrom(...values);
const upTo = (max) => fc.noBias(fc.integer({ min: 0, max }));
const sometimes = (rare, usual) => fc.oneof({ arbitrary: rare, weight: 1 }, { arbitrary: usual, weight: 5 });
const orMissing = (value) => sometimes(fc.constant(null), value);

// The last two sort one way by code point and the other way by UTF-16 unit.
const WORDS = ['', 'B', 'a', 'a ', 'b', '\uff5e', '\u{1f333}'];

// Most kinds have few values, so that candidates often tie.
const INPUT_KINDS = [
  { type: 'INTEGER', value: upTo(1) },
  { type: 'INTEGER', value: upTo(5) },
  { type: 'INTEGER', value: orMissing(upTo(3)) },
  { type: 'INTEGER', value: oneOf(7, null) },
  { type: 'FLOAT8', value: upTo(400).map((n) => (n - 200) / 7) },
  { type: 'FLOAT8', value: sometimes(oneOf(null, Number.NaN, Infinity, -Infinity), upTo(20)) },
  { type: 'FLOAT8', value: oneOf(-1.7e308, -5e-324, 0, 5e-324, 1, 1 + 2 ** -52, 1 + 2 ** -51, 1.6e308, 1.7e308) },
  { type: 'TEXT', nominal: true, value: oneOf(...WORDS) },
  { type: 'TEXT', nominal: true, value: orMissing(oneOf('p', 'q', 'r')) },
  { type: 'TEXT', nominal: true, value: oneOf('only', null) },
  { type: 'INTEGER', nominal: true, value: orMissing(oneOf(-1, 2, 9, 10)) },
];

export const CLASS_TARGETS = [
  { type: 'TEXT', value: oneOf('no', 'yes') },
  { type: 'TEXT', value: orMissing(oneOf('a', 'b', 'c')) },
  { type: 'TEXT', value: oneOf(...WORDS) },
  { type: 'INTEGER', value: upTo(24) },
];

export const NUMBER_TARGETS = [
  { type: 'INTEGER', value: upTo(3) },
  { type: 'FLOAT8', value: orMissing(upTo(1000).map((n) => (n - 500) / 10)) },
  { type: 'FLOAT8', value: upTo(9).map((n) => n * 2 ** -40) },
];

export const FAR_TARGETS = [
  { type: 'FLOAT8', value: upTo(8).map((n) => 1e9 + n / 4) },
  { type: 'FLOAT8', value: sometimes(fc.constant(1e6), upTo(5)) },
];

const weight = oneOf(0, 0.1, 0.3, 0.5, 1, 2, 7);
const weightsFor = (keys) =>
  fc
    .tuple(...keys.map((key) => fc.option(fc.tuple(fc.constant(key), weight), { freq: 3 })))
    .map((entries) => new Map(entries.filter(Boolean)));

function rowsOf(inputs, target, { weighted, regression }) {
  const row = fc.record({ ...Object.fromEntries(inputs.map(({ name, value }) => [name, value])), y: target.value });
  return fc
    .array(row, { minLength: 4, maxLength: 70, size: 'max' })
    .map((rows) => rows.map((values, index) => ({ id: index + 1, ...values })))
    .chain((rows) => {
      const labels = regression ? [] : [...new Set(rows.map(({ y }) => y))].filter((y) => y !== null);
      const weights = fc.record({ ids: weightsFor(rows.map(({ id }) => id)), classes: weightsFor(labels) });
      return fc.record({ rows: fc.constant(rows), ...(weighted && { weights }) });
    })
    .filter(({ rows, weights }) =>
      rows.some(({ id, y }) => y !== null && weights?.ids.get(id) !== 0 && weights?.classes.get(y) !== 0),
    );
}

// Unrelated validation rows would prune most trees to the root, so half the training rows join them.
function withEchoes(validation, trainingRows) {
  const echoes = trainingRows.filter(({ id }) => id % 2 === 0).map((row) => ({ ...row, id: 1000 + row.id }));
  return { ...validation, rows: [...validation.rows, ...echoes] };
}

/** Small problems. With a `qmeasure` each has `validation` rows as well. */
export function smallProblems({ impurities, targets, weighted = false, columnWeighted = false, qmeasure }) {
  const regression = impurities.includes('variance');
  const lowest = regression ? 0.00001 : 0;
  const settings = fc.record({
    eval: oneOf(...impurities),
    minimprove: qmeasure ? fc.constant(lowest) : oneOf(lowest, lowest, 0.01, 0.1, 0.25),
    minsplit: oneOf(2, 2, 3, 8),
    minleaf: oneOf(1, 1, 2, 5),
    maxdepth: oneOf(3, 5, 10, 62),
  });
  const kinds = fc.array(oneOf(...INPUT_KINDS), { minLength: columnWeighted ? 2 : 1, maxLength: 4 });
  return fc.tuple(kinds, oneOf(...targets)).chain(([chosen, target]) => {
    // Names run backwards, so that table order differs from alphabetical order.
    const inputs = chosen.map((kind, index) => ({ ...kind, name: `x${9 - index}` }));
    const table = rowsOf(inputs, target, { weighted, regression });
    const columnWeights = weightsFor(inputs.map(({ name }) => name)).filter((weights) =>
      inputs.some(({ name }) => weights.get(name) !== 0),
    );
    return fc
      .record({
        training: table,
        settings,
        ...(columnWeighted && { columnWeights }),
        ...(qmeasure && { validation: table.map((validation) => ({ ...validation, qmeasure })) }),
      })
      .map(({ training, validation, ...rest }) => ({
        inputs: inputs.map(({ name, type, nominal }) => ({ name, type, nominal })),
        targetType: target.type,
        ...training,
        ...rest,
        ...(validation && { validation: withEchoes(validation, training.rows) }),
      }));
  });
}

/** Draws from (0, 1) with the Lehmer generator of Park and Miller. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

const LARGE_INPUTS = {
  uniform: (random) => random(),
  skewed: (random) => Math.exp(40 * random() ** 3),
  // One value fills many bins' worth of rows.
  spiked: (random) => (random() < 0.6 ? 0 : random() - 0.3),
  gappy: (random) => (random() < 0.2 ? null : Math.floor(random() * 700)),
  // Two crowds far apart, which bins of equal width would not resolve.
  crowded: (random) => (random() < 0.5 ? 1 : 1e9) + random() * 1e-3,
  word: (random) => (random() < 0.05 ? null : `w${Math.floor(random() ** 2 * 400)}`),
};

/** A problem with more distinct values than a histogram has bins. `target(row, random)` gives y. */
export function largeProblem({ seed, size, names, target, settings, weighted = false }) {
  const random = seededRandom(seed);
  const regression = settings.eval === 'variance';
  const inputs = names.map((name) => ({ name, type: name === 'word' ? 'TEXT' : 'FLOAT8', nominal: name === 'word' }));
  const rows = Array.from({ length: size }, (_, index) => {
    const row = Object.fromEntries(names.map((name) => [name, LARGE_INPUTS[name](random)]));
    return { id: index + 1, ...row, y: target(row, random) };
  });
  const ids = new Map(rows.map(({ id }) => [id, [0, 0.1, 1, 1, 2.5, 30][Math.floor(random() * 6)]]));
  return {
    inputs,
    rows,
    targetType: regression ? 'FLOAT8' : 'INTEGER',
    settings: { minimprove: regression ? 0.00001 : 0, minsplit: 2, maxdepth: 6, ...settings },
    ...(weighted && { weights: { ids, classes: new Map() } }),
  };
}
