import type { DataType } from '../../engines/types.js';
import { showIdentifier } from '../../sql/names.js';
import { showCell, showOption } from '../source.js';
import { type CellKind, type CellPattern, countOf } from './survey.js';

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

  constructor(
    readonly name: string,
    readonly spellings: readonly CellPattern[],
    readonly unit: string,
    { declared, onlyTimes }: { declared?: DataType; onlyTimes: boolean },
  ) {
    this.isDeclared = declared !== undefined;
    this.values = spellings.filter(({ kind }) => kind !== 'marker' && kind !== 'blank');
    const isPossible = (kind: TypedKind): boolean =>
      kind === 'number' ? !onlyTimes && this.of('code').length === 0 : kind !== 'boolean' || !onlyTimes;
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
