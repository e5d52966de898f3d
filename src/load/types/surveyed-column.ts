import type { DataType } from '../../engines/types.js';
import { showIdentifier } from '../../sql/names.js';
import { showCell, showOption } from '../source.js';
import { type CellKind, type CellPattern, countOf, withTrait } from './survey.js';

const NEARLY_ALL = 0.9;
const TYPED_KINDS = ['number', 'date', 'time', 'boolean'] as const;
export type TypedKind = (typeof TYPED_KINDS)[number];

const DECLARED_KINDS: Partial<Record<DataType['kind'], TypedKind>> = {
  integer: 'number',
  decimal: 'number',
  float: 'number',
  date: 'date',
  timestamp: 'date',
};

/** A column with the spellings of its cells. */
export class SurveyedColumn {
  /** The spellings other than those of missing values. */
  readonly values: readonly CellPattern[];
  /** What it is declared to hold, or else what most of it holds, unless that is text. */
  readonly kind: TypedKind | undefined;
  readonly isDeclared: boolean;
  /** A value that shows the column to hold codes, although it is made like a number. */
  readonly code: CellPattern | undefined;

  constructor(
    readonly name: string,
    readonly spellings: readonly CellPattern[],
    readonly unit: string,
    { declared, onlyTimes }: { declared?: DataType; onlyTimes: boolean },
  ) {
    this.isDeclared = declared !== undefined;
    this.values = spellings.filter(({ kind }) => kind !== 'marker' && kind !== 'blank');
    // 314E59 is a number only in the company of fractions or of exponents that no code would have.
    const isMeasured = this.of('number').some(
      ({ traits }) =>
        !traits.has('code-like') && ['has-point', 'has-comma', 'exponent'].some((trait) => traits.has(trait)),
    );
    this.code = this.of('code')[0] ?? (isMeasured ? undefined : withTrait(this.of('number'), 'code-like'));
    const isPossible = (kind: TypedKind): boolean =>
      kind === 'number' ? !onlyTimes && !this.code : kind !== 'boolean' || !onlyTimes;
    const prevails = (kind: TypedKind): boolean => 2 * countOf(this.of(kind)) >= Math.max(1, countOf(this.values));
    this.kind = declared ? DECLARED_KINDS[declared.kind] : TYPED_KINDS.filter(isPossible).find(prevails);
  }

  of(kind: CellKind): CellPattern[] {
    return this.spellings.filter((spelling) => spelling.kind === kind);
  }

  /** Whether the values besides these are so few that they are more likely slips than a sign of text. */
  isNearlyPure(fitting: number): boolean {
    return this.isDeclared || fitting >= NEARLY_ALL * countOf(this.values);
  }

  /** The first amount in each currency. */
  get currencies(): CellPattern[] {
    const currencyOf = ({ traits }: CellPattern) => [...traits].find((trait) => trait.startsWith('in:'));
    const amounts = this.of('number').filter(currencyOf);
    return amounts.filter((amount) => amounts.find((other) => currencyOf(other) === currencyOf(amount)) === amount);
  }

  get shown(): string {
    return showIdentifier(this.name);
  }

  /** `"abc" (line 7, column price)`. */
  cite({ example, place }: Pick<CellPattern, 'example' | 'place'>): string {
    return `${showCell(example)} (${this.unit} ${place}, column ${this.shown})`;
  }

  typeOption(type: string): string {
    return showOption('type', `${this.name}=${type}`);
  }
}
