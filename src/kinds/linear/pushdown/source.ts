// The engine adds up the cross products, and only the sums leave it.
import {
  type ColumnScaling,
  type Design,
  informationOf,
  type LinearSource,
  squareOf,
} from '../../../algorithms/linear/source.js';
import type { Engine } from '../../../engines/engine.js';
import type { Named } from '../../../engines/queries/aggregation.js';
import { sumAll } from '../../../engines/queries/totals.js';
import { unstableRows } from '../../../engines/scan.js';
import { selectList } from '../../../sql/rewrite.js';
import type { LinearTerm } from '../model.js';
import { inputColumns, type LinearRows } from '../training-rows.js';
import { balanced, classFormulas, meanFormulas, scoreName, termSql, WEIGHT, Y } from './formulas.js';

const named = (prefix: string, items: readonly string[]): Named =>
  Object.fromEntries(items.map((sql, at) => [`espalier_${prefix}${at}`, sql]));

/** Whether no row has both, as they need different levels of one input. */
const areExclusive = (a: LinearTerm, b: LinearTerm): boolean =>
  a.some(
    (one) =>
      'level' in one && b.some((other) => 'level' in other && other.input === one.input && other.level !== one.level),
  );

export function sourceInEngine(engine: Engine, rows: LinearRows, design: Design): LinearSource {
  const { dialect } = engine;
  const { double } = dialect;
  const subquery = (select: string): string => `(${select}${dialect.subqueryFence ?? ''}) AS s`;
  const scaled = (sql: string, { centre, scale }: ColumnScaling): string =>
    `(${sql} - ${double(centre)}) / ${double(scale)}`;
  const terms = named('z', [...design.terms.map((term) => scaled(termSql(dialect, term.factors), term)), double(1)]);
  const columns = Object.keys(terms);
  const own = selectList({ [Y]: scaled(rows.target, design.target), [WEIGHT]: rows.weight ?? double(1) });
  const inputs = subquery(`SELECT ${inputColumns(dialect, rows.inputs)}, ${own} FROM ${rows.from}`);
  const designRows = subquery(`SELECT ${selectList(terms)}, ${Y}, ${WEIGHT} FROM ${inputs}`);

  /** The lower half of a square of products, with '0' for those that are known to be 0. */
  const productsOf = (names: readonly string[], weight?: string): string[][] =>
    names.map((name, i) =>
      names.slice(0, i + 1).map((other, j) => {
        const [a, b] = [design.terms[i], design.terms[j]];
        const isZero = a?.centre === 0 && b?.centre === 0 && areExclusive(a.factors, b.factors);
        return isZero ? '0' : `${weight ? `${weight} * ` : ''}${name} * ${other}`;
      }),
    );

  async function sumsOf(from: string, items: readonly string[]): Promise<(item: string) => number> {
    const asked = items.filter((item) => item !== '0');
    const [count, ...values] = await sumAll(engine, from, ['count(*)', ...asked.map((item) => `sum(${item})`)]);
    if (count !== rows.count) throw unstableRows();
    const sums = new Map(asked.map((item, at) => [item, values[at]]));
    return (item) => sums.get(item) ?? 0;
  }

  return {
    async crossProducts() {
      const products = productsOf([...columns, Y], rows.weight && WEIGHT);
      const sumOf = await sumsOf(designRows, products.flat());
      return squareOf(products.length, (i, j) => sumOf(products[i][j]));
    },

    async pass(response, coefficients) {
      const outputs = coefficients.length;
      const formulas =
        response.family === 'multinomial' ? classFormulas(dialect, outputs) : meanFormulas(dialect, response);
      const scores = coefficients.map((values, k) => [
        scoreName(k),
        balanced(
          values.map((value, at) => `${double(value)} * ${columns[at]}`),
          '+',
        ),
      ]);
      const [residuals, weights] = [named('r', formulas.residuals), named('v', formulas.workingWeights)];
      const stages: Named[] = [Object.fromEntries(scores), ...formulas.stages, { ...residuals, ...weights }];
      const from = stages.reduce(
        (before: string, stage) => subquery(`SELECT *, ${selectList(stage)} FROM ${before}`),
        designRows,
      );
      const gradient = Object.keys(residuals).flatMap((residual) => columns.map((column) => `${residual} * ${column}`));
      const squares = Object.keys(weights).map((weight) => productsOf(columns, weight));
      const { totals } = formulas;
      const sumOf = await sumsOf(from, [...Object.values(totals), ...gradient, ...squares.flat(2)]);
      return {
        information: informationOf(outputs, columns.length, (pair, i, j) => sumOf(squares[pair][i][j])),
        gradient: gradient.map(sumOf),
        deviance: sumOf(totals.deviance),
        pearson: sumOf(totals.pearson),
        outside: sumOf(totals.outside),
        shapeSlope: sumOf(totals.shapeSlope),
        shapeCurve: sumOf(totals.shapeCurve),
      };
    },
  };
}
