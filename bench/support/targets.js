const short = (value) => (Number.isInteger(value) ? String(value) : value.toFixed(value < 1.1 ? 3 : 2));

export const atLeast = (name, value, bound) => ({
  name,
  found: short(value),
  wanted: `≥ ${bound}`,
  met: value >= bound,
});

export const atMost = (name, value, bound) => ({
  name,
  found: short(value),
  wanted: `≤ ${bound}`,
  met: value <= bound,
});

/** The slack allows for sums added in another order. It is far less than one row classified differently. */
export const sameFit = ({ title, fitName, fit, scikitLearnFit }) => ({
  name: `${title}: ${fitName} equals scikit-learn's`,
  found: fit.toFixed(9),
  wanted: scikitLearnFit.toFixed(9),
  met: Math.abs(fit - scikitLearnFit) <= 1e-9,
  atAnySize: true,
});

/** What a subject must reach, and what we aim for beyond that. */
export const floorAndGoal = (name, value, [floor, goal]) =>
  [
    ['must reach', floor],
    ['goal', goal],
  ].map(([level, bound]) => (goal >= floor ? atLeast : atMost)(`${name} (${level})`, value, bound));
