// A fit moves along directions in which its sums are well conditioned. Only the answer is put in the table's units.
import { Matrix, QrDecomposition } from 'ml-matrix';
import { dependenciesOf, dot } from './solver.js';
import { type Design, type Square, squareOf } from './source.js';

type SparseVector = readonly (readonly [index: number, value: number])[];

interface Direction {
  /** As a combination of the design's columns. */
  readonly columns: SparseVector;
  /** The same as a combination of the model's terms, whose intercept is last. */
  readonly terms: SparseVector;
}

/** What is left of a sum is rounding if it is below this share of its parts. */
const CANCELLED = 1e-11;

function combined(vectors: readonly SparseVector[], amounts: readonly number[], length: number): number[] {
  const sums = new Array<number>(length).fill(0);
  for (const [at, vector] of vectors.entries()) for (const [index, value] of vector) sums[index] += amounts[at] * value;
  return sums;
}

export class Basis {
  /** The design's columns. */
  readonly width: number;
  readonly termCount: number;

  private constructor(
    private readonly design: Design,
    private readonly directions: readonly Direction[],
    /** Orthonormal changes to the coefficients that change no row's score. */
    private readonly idle: Square = [],
  ) {
    this.width = design.terms.length + 1;
    this.termCount = design.terms.length + Number(design.hasIntercept);
  }

  /** A direction for each term, which changes no other but the intercept. Penalties need that. */
  static byTerm(design: Design): Basis {
    const constant = design.terms.length;
    const directions = design.terms.map(
      ({ centre, scale }, at): Direction =>
        design.hasIntercept
          ? {
              columns: [[at, 1]],
              terms: [
                [at, 1 / scale],
                [constant, -centre / scale],
              ],
            }
          : {
              columns: [
                [at, 1],
                [constant, centre / scale],
              ],
              terms: [[at, 1 / scale]],
            },
    );
    if (design.hasIntercept) directions.push({ columns: [[constant, 1]], terms: [[constant, 1]] });
    return new Basis(design, directions);
  }

  /** As many directions as the design has independent terms. */
  static independent(design: Design, products: Square, forceSvd: boolean): Basis {
    const whole = Basis.centred(design);
    const dependencies = dependenciesOf(whole.square(products), forceSvd);
    if (dependencies.length === 0) return whole;
    const terms = whole.directions.map((direction) => direction.terms);
    const sizes = terms.map((vector): SparseVector => vector.map(([index, value]) => [index, Math.abs(value)]));
    const idle = dependencies.map(({ combination }) => {
      const parts = combined(sizes, combination.map(Math.abs), whole.termCount);
      return combined(terms, combination, whole.termCount).map((sum, at) =>
        Math.abs(sum) < CANCELLED * parts[at] ? 0 : sum,
      );
    });
    const kept = whole.directions.filter((_, at) => !dependencies.some(({ redundant }) => redundant === at));
    const { orthogonalMatrix } = new QrDecomposition(new Matrix(idle).transpose());
    return new Basis(design, kept, orthogonalMatrix.transpose().to2DArray());
  }

  /** With no intercept, the term that is most like a constant centres the others. */
  private static centred(design: Design): Basis {
    const plain = Basis.byTerm(design);
    const offsets = design.terms.map(({ centre, scale }) => centre / scale);
    const anchor = offsets.map(Math.abs).indexOf(Math.max(...offsets.map(Math.abs)));
    if (design.hasIntercept || offsets[anchor] === 0) return plain;
    const directions = design.terms.map(({ scale }, at): Direction => {
      const ratio = offsets[at] / offsets[anchor];
      if (at === anchor) return plain.directions[at];
      return {
        columns: [
          [at, 1],
          [anchor, -ratio],
        ],
        terms: [
          [at, 1 / scale],
          [anchor, -ratio / design.terms[anchor].scale],
        ],
      };
    });
    return new Basis(design, directions);
  }

  get size(): number {
    return this.directions.length;
  }

  /** Sums over the columns of some outputs, as sums over their directions. */
  vector(byColumn: readonly number[], outputs = 1): number[] {
    return Array.from({ length: outputs * this.size }, (_, at) => this.along(at, byColumn));
  }

  square(byColumn: Square, outputs = 1): number[][] {
    return squareOf(outputs * this.size, (i, j) => {
      const first = this.width * Math.floor(i / this.size);
      let sum = 0;
      for (const entry of this.directions[i % this.size].columns)
        sum += entry[1] * this.along(j, byColumn[first + entry[0]]);
      return sum;
    });
  }

  /** A point, which has the amounts of the directions of one output after another, cut into its outputs. */
  split(point: readonly number[]): number[][] {
    return Array.from({ length: point.length / this.size }, (_, k) => point.slice(k * this.size, (k + 1) * this.size));
  }

  onColumns(amounts: readonly number[]): number[] {
    return combined(
      this.directions.map(({ columns }) => columns),
      amounts,
      this.width,
    );
  }

  /** Of all the coefficients that give these scores plus `intercept`, those of least norm. */
  onTerms(amounts: readonly number[], intercept = 0): number[] {
    const values = combined(
      this.directions.map(({ terms }) => terms),
      amounts,
      this.termCount,
    );
    if (this.design.hasIntercept) values[this.termCount - 1] += intercept;
    for (const change of this.idle) {
      const amount = dot(change, values);
      for (const at of values.keys()) values[at] -= amount * change[at];
    }
    return values;
  }

  private along(at: number, byColumn: readonly number[]): number {
    const first = this.width * Math.floor(at / this.size);
    let sum = 0;
    for (const entry of this.directions[at % this.size].columns) sum += entry[1] * byColumn[first + entry[0]];
    return sum;
  }
}
