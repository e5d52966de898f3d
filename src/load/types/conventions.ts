import { listOf } from '../../base/wording.js';
import { DATE_ORDERS, type DateOrder, DECIMAL_MARKS, type DecimalMark } from '../options.js';
import { type FileSource, invalidFile, type LoadContext } from '../source.js';
import { type CellPattern, countOf } from './survey.js';
import type { SurveyedColumn } from './surveyed-column.js';

/** How the whole file writes numbers and dates. */
export interface Conventions {
  readonly mark: DecimalMark;
  readonly order: DateOrder;
}

interface ConventionChoice<Answer extends string> {
  readonly kind: 'number' | 'date';
  readonly flag: string;
  readonly answers: readonly Answer[];
  readonly given: Answer | undefined;
  readonly phrases: Readonly<Record<Answer, string>>;
  /** What may be assumed of an ambiguous spelling when nothing in the file speaks against it. */
  usual(spelling: CellPattern): Answer | undefined;
}

export function settleConventions(
  columns: readonly SurveyedColumn[],
  source: FileSource,
  loading: LoadContext,
): Conventions {
  const { decimal, dateOrder } = loading.options;
  const mark = settle<DecimalMark>(columns, loading, {
    kind: 'number',
    flag: '--decimal',
    answers: DECIMAL_MARKS,
    given: decimal,
    phrases: { point: 'decimal point', comma: 'decimal comma' },
    usual: ({ traits }) => (source.pointIsUsual && traits.has('has-point') ? 'point' : undefined),
  });
  const order = settle<DateOrder>(columns, loading, {
    kind: 'date',
    flag: '--date-order',
    answers: DATE_ORDERS,
    given: dateOrder,
    phrases: { dmy: 'day before month', mdy: 'month before day', ymd: 'year first' },
    // No country writes the month first with dots.
    usual: ({ traits }) => (traits.has('dotted') && !traits.has('short-year') ? 'dmy' : undefined),
  });
  return { mark, order };
}

/** One cell that can be read in only one way, such as 12,5 or 31/01/2024, settles the others. */
function settle<Answer extends string>(
  columns: readonly SurveyedColumn[],
  loading: LoadContext,
  { kind, flag, answers, given, phrases, usual }: ConventionChoice<Answer>,
): Answer {
  const allowedBy = ({ traits }: CellPattern): Answer[] => answers.filter((answer) => traits.has(answer));
  // A column that will stay text anyway has no say.
  const cells = columns
    .filter((column) => column.kind === kind && column.isNearlyPure(countOf(column.of(kind))))
    .flatMap((column) => column.of(kind).map((spelling) => ({ spelling, cited: column.cite(spelling) })))
    .filter(({ spelling }) => spelling.traits.has('ambiguous') || allowedBy(spelling).length < answers.length);
  if (cells.length === 0) return given ?? answers[0];
  const choose = (options: readonly Answer[]): string =>
    listOf(
      options.map((answer) => `${flag} ${answer}`),
      'or',
    );

  let possible = given ? [given] : answers;
  let witness = cells[0];
  for (const cell of given ? [] : cells) {
    const left = allowedBy(cell.spelling).filter((answer) => possible.includes(answer));
    if (left.length === 0) {
      throw invalidFile(
        `${witness.cited} and ${cell.cited} are written in different ways. Give ${choose([...possible, ...allowedBy(cell.spelling)])}, or keep a column as text with --type.`,
      );
    }
    if (left.length < possible.length) [possible, witness] = [left, cell];
  }
  const ambiguous = possible.length > 1 ? cells.filter(({ spelling }) => spelling.traits.has('ambiguous')) : [];
  const open = ambiguous.find(({ spelling }) => usual(spelling) === undefined);
  if (open) throw invalidFile(`${open.cited} can be read in more than one way. Give ${choose(possible)}.`);
  const answer = (ambiguous.length > 0 && usual(ambiguous[0].spelling)) || possible[0];
  loading.readAs(phrases[answer]);
  return answer;
}
