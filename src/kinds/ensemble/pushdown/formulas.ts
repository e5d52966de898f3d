// The arithmetic of algorithms/ensemble/arithmetic.ts as SQL, operation for operation.
import type { Dialect } from '../../../engines/dialect.js';

/** Builds a row's calculation. A value that is used more than once gets a name, or the SQL would double with each use. */
export class Formulas {
  readonly layers: Record<string, string>[] = [];
  private readonly depths = new Map<string, number>();
  readonly double: Dialect['double'];

  constructor(readonly dialect: Dialect) {
    this.double = dialect.double;
  }

  /** Puts the expression in the first layer that sees all the names in it. */
  name(sql: string): string {
    const used = sql.match(/\bterm\d+\b/g) ?? [];
    return this.nameAt(
      used.reduce((depth, name) => Math.max(depth, (this.depths.get(name) ?? -1) + 1), 0),
      sql,
    );
  }

  /** Names an expression over the table that rows are inserted from. */
  read(sql: string): string {
    return this.nameAt(0, sql);
  }

  clamp(x: string, least: number, most: number): string {
    return `least(greatest(${x}, ${this.double(least)}), ${this.double(most)})`;
  }

  /** Gives a name. */
  exp(x: string): string {
    const r = this.name(`${x} * ${this.double(1 / 64)}`);
    let e = this.name(this.polynomial(r, [1 / 120, 1 / 24, 1 / 6, 0.5, 1, 1]));
    for (let squarings = 0; squarings < 6; squarings += 2) e = this.name(`(${e} * ${e}) * (${e} * ${e})`);
    return e;
  }

  log1p(x: string): string {
    const z = this.name(`${x} / (${x} + ${this.double(2)})`);
    return `(${this.polynomial(`(${z} * ${z})`, [2 / 11, 2 / 9, 2 / 7, 2 / 5, 2 / 3, 2])} * ${z})`;
  }

  log(x: string): string {
    const root = `${'sqrt('.repeat(6)}${x}${')'.repeat(6)}`;
    return `(${this.log1p(this.name(`${root} - ${this.double(1)}`))} * ${this.double(64)})`;
  }

  /** How many of some ascending edges a named value is above, or reaches. Each layer halves the range. */
  rank(value: string, comparison: '>' | '>=', edges: ArrayLike<number>): string {
    let rank = '0';
    for (let span = 2 ** Math.floor(Math.log2(edges.length)), ways = 1; span >= 1; span /= 2, ways *= 2) {
      const middles = Array.from({ length: ways }, (_, way) => edges[(2 * way + 1) * span - 1] ?? Number.MAX_VALUE);
      const edge = this.dialect.elementAt(middles, rank);
      rank = this.name(`2 * ${rank} + CASE WHEN ${value} ${comparison} ${edge} THEN 1 ELSE 0 END`);
    }
    return rank;
  }

  /** By Horner's rule, from the highest power down. */
  private polynomial(x: string, coefficients: readonly number[]): string {
    return coefficients.map((value) => this.double(value)).reduce((sum, next) => `(${sum} * ${x} + ${next})`);
  }

  private nameAt(depth: number, sql: string): string {
    const name = `term${this.depths.size}`;
    this.depths.set(name, depth);
    this.layers[depth] ??= {};
    this.layers[depth][name] = sql;
    return name;
  }
}
