// Shapley values by their definition, for a handful of players.

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

/** `worth` takes the set of players that are known. */
export function shapleyValues(players, worth) {
  const coalitions = Array.from({ length: 2 ** players.length }, (_, bits) =>
    players.filter((_, at) => bits & (1 << at)),
  );
  const worths = coalitions.map((members) => worth(new Set(members)));
  const valueOfPlayer = (at) =>
    coalitions.reduce((sum, { length }, bits) => {
      if (bits & (1 << at)) return sum;
      const weight = (factorial(length) * factorial(players.length - length - 1)) / factorial(players.length);
      return sum + weight * (worths[bits | (1 << at)] - worths[bits]);
    }, 0);
  return { base: worths[0], columns: Object.fromEntries(players.map((player, at) => [player, valueOfPlayer(at)])) };
}

/** Follows the row at a split on a known column, and otherwise weighs both sides. A split has `column`, `goesLeft(row)` and two children. */
export function expectedLeaf(node, row, known) {
  const { left, right } = node;
  if (!left) return node.value;
  if (known.has(node.column)) return expectedLeaf(node.goesLeft(row) ? left : right, row, known);
  const [a, b] = [left, right].map((child) => child.size * expectedLeaf(child, row, known));
  return (a + b) / (left.size + right.size);
}
