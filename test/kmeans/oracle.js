// K-means as the manual states it, with no thought for speed. It shares no code with the product.
// A problem has `rows` and `start` (arrays of numbers, text and null), `weights`, `distance`, `transform` and `maxiter`.
import { createRequire } from 'node:module';

// The bundle loads many times faster than the package's modules.
const { inv, median, mean, variance } = createRequire(import.meta.url)('mathjs/lib/browser/math.js');

const total = (values) => values.reduce((a, b) => a + b, 0);
const columnOf = (rows, input) => rows.map((row) => row[input]);
const isTied = (a, b) => Math.abs(a - b) <= 1e-10 * (a + b);
const completeRows = (rows) => rows.filter((row) => !row.includes(null));

function scaleOf(values, { distance, transform }) {
  if (typeof values[0] === 'string') return 1;
  const range = Math.max(...values) - Math.min(...values);
  if (distance === 'norm_euclidean' || transform === 'S') return range && Math.sqrt(variance(values));
  return transform === 'N' ? range : 1;
}

/** The function from a row and a centre to their squared distance, or under manhattan their distance. */
function gapFunction(problem) {
  const rows = completeRows(problem.rows);
  const columns = rows[0].map((_, input) => columnOf(rows, input));
  const present = (row) => [...row.keys()].filter((input) => row[input] !== null);
  if (problem.distance === 'mahalanobis') {
    const centred = columns.map((values) => values.map((value) => value - total(values) / values.length));
    const covariance = (a, b) => total(centred[a].map((value, i) => value * centred[b][i])) / (rows.length - 1);
    const inverses = {};
    return (row, centre) => {
      const has = present(row);
      inverses[has] ??= inv(has.map((a) => has.map((b) => covariance(a, b))));
      const differences = has.map((input) => row[input] - centre[input]);
      return total(differences.flatMap((a, i) => differences.map((b, j) => a * inverses[has][i][j] * b)));
    };
  }
  const scales = columns.map((values) => scaleOf(values, problem));
  const term = (a, b, scale) => {
    if (typeof a === 'string') return a === b ? 0 : 1;
    return scale === 0 ? 0 : Math.abs((a - b) / scale) ** (problem.distance === 'manhattan' ? 1 : 2);
  };
  return (row, centre) => total(present(row).map((i) => problem.weights[i] * term(row[i], centre[i], scales[i])));
}

function nearest(gap, row, centres) {
  const gaps = centres.map((centre) => gap(row, centre));
  const least = Math.min(...gaps);
  return { row, gap: least, cluster: gaps.findIndex((candidate) => isTied(candidate, least)) };
}

function middleOf(values, distance) {
  if (typeof values[0] === 'number') return (distance === 'manhattan' ? median : mean)(values);
  const count = (value) => values.filter((other) => other === value).length;
  return [...new Set(values)].sort().reduce((best, value) => (count(value) > count(best) ? value : best));
}

/** The clusters, and `[cluster, distance]` for each row. Nothing if a cluster empties: that has tests of its own. */
export function solve(problem) {
  const gap = gapFunction(problem);
  const distanceOf = (found) => (problem.distance === 'manhattan' ? found.gap : Math.sqrt(found.gap));
  const groupsAround = (centres) => {
    const found = completeRows(problem.rows).map((row) => nearest(gap, row, centres));
    return centres.map((_, index) => found.filter(({ cluster }) => cluster === index));
  };
  let centres = problem.start;
  let groups = groupsAround(centres);
  for (let round = 0; round < problem.maxiter && groups.every(({ length }) => length > 0); round++) {
    const members = groups.map((group) => group.map(({ row }) => row));
    centres = members.map((rows) => rows[0].map((_, input) => middleOf(columnOf(rows, input), problem.distance)));
    groups = groupsAround(centres);
  }
  if (groups.some(({ length }) => length === 0)) return undefined;
  return {
    clusters: groups.map((group, index) => ({
      centre: centres[index],
      size: group.length,
      withinss: total(group.map((found) => distanceOf(found) ** 2)),
    })),
    memberships: problem.rows.map((row) => {
      if (row.every((value) => value === null)) return [null, null];
      const found = nearest(gap, row, centres);
      return [found.cluster + 1, distanceOf(found)];
    }),
  };
}
