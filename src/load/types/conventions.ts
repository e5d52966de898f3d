import { listOf } from '../../base/wording.js';
import { DATE_ORDERS, type DateOrder, DECIMAL_MARKS, type DecimalMark } from '../options.js';
import { type FileSource, invalidFile, type LoadContext } from '../source.js';
import { type CellPattern, countOf, withTrait } from './survey.js';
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
  usual(spelling: CellPattern, column: SurveyedColumn): Answer | undefined;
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
    given: source.mark ?? decimal,
    phrases: { point: 'decimal point', comma: 'decimal comma' },
    usual: (spelling, column) => {
      const isPoint = spelling.traits.has('has-point')
        ? source.pointIsUsual
        : groupsThousands(spelling, column, source);
      return isPoint ? 'point' : undefined;
    },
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

/** Whether the comma of 6,718 parts thousands: in dollars or pounds, or beside 776 where commas also part the cells. */
function groupsThousands({ traits }: CellPattern, { values }: SurveyedColumn, source: FileSource): boolean {
  if (source.pointIsUsual && ['in:$', 'in:£', 'in:¥'].some((trait) => traits.has(trait))) return true;
  return Boolean(source.isCommaSeparated && withTrait(values, 'small') && !withTrait(values, 'ungrouped'));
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
    .flatMap((column) =>
      column.of(kind).map((spelling) => ({ spelling, cited: column.cite(spelling), assumed: usual(spelling, column) })),
    )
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
  const open = ambiguous.find(({ assumed }) => assumed === undefined);
  if (open) throw invalidFile(`${open.cited} can be read in more than one way. Give ${choose(possible)}.`);
  const answer = ambiguous[0]?.assumed ?? possible[0];
  const grouped = ambiguous.find(({ spelling }) => spelling.traits.has('has-comma'));
  if (grouped)
    loading.notice(`Read the comma in ${grouped.cited} as a thousands separator. If it is not, give ${flag} comma.`);
  loading.readAs(phrases[answer]);
  return answer;
}
