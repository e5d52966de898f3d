// An engine takes milliseconds to plan the queries for a column, however few its rows. So a short, wide table is read.
import { batches } from '../base/collections.js';
import { type BatchColumn, labelsIn, NumberBatches, scanBatches } from '../columns/batches.js';
import { type Field, labelSql, numberSql } from '../columns/expressions.js';
import { labelOrder } from '../columns/labels.js';
import { momentsOfNumbers } from '../columns/moments.js';
import { fromTable, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Context } from '../engines/engine.js';
import { aggregateAll, aggregateEach } from '../engines/queries/totals.js';
import { DOUBLE, INTEGER, SMALLINT } from '../engines/types.js';
import type { Profile } from './profile.js';

const FEWEST_FIELDS = 32;
const MOST_ROWS = 100_000;
const MOST_FIELDS_A_SCAN = 250;
const MOST_CELLS_A_SCAN = 2_000_000;
const LONGEST_MEAN_TEXT = 100;
/** Those whose labels `labelOrder` sorts as the engines sort the values. */
const ORDERED_KINDS = ['integer', 'decimal', 'float', 'text', 'boolean', 'date', 'timestamp'];

/** The profiles of those fields that are quicker to read than to query, which may be none. */
export async function profilesInMemory(
  context: Context,
  table: Table,
  fields: readonly Field[],
): Promise<Map<Field, Profile>> {
  const { engine } = context;
  const { dialect } = engine;
  const from = fromTable(dialect, table);
  const profiles = new Map<Field, Profile>();
  if (fields.length < FEWEST_FIELDS) return profiles;
  const rows = Number((await aggregateAll(engine, from, ['count(*)']))[0]);
  if (rows > MOST_ROWS) return profiles;
  const lengths = await aggregateEach(engine, from, fields, ({ column, nominal }) =>
    nominal && column.type.kind === 'text' ? [`avg(length(${labelSql(dialect, column)}))`] : [],
  );
  const suited = fields.filter(
    ({ column }, at) => ORDERED_KINDS.includes(column.type.kind) && !(lengths[at][0] > LONGEST_MEAN_TEXT),
  );
  for (const some of batches(suited, Math.min(MOST_FIELDS_A_SCAN, Math.ceil(MOST_CELLS_A_SCAN / rows)))) {
    context.progress('measuring columns', profiles.size / fields.length);
    const tallies = some.map((field) => new FieldTally(dialect, field));
    const columns = tallies.flatMap((tally) => tally.columns);
    const read = await scanBatches(engine, from, columns, (count) => {
      for (const tally of tallies) tally.take(count);
    });
    for (const [at, field] of some.entries()) profiles.set(field, tallies[at].profile(read));
  }
  return profiles;
}

type ValueTally = Pick<Profile, 'present' | 'distinct' | 'commonest'>;

/** Collects one field's values from a scan. */
class FieldTally {
  readonly columns: readonly BatchColumn[];
  private readonly numberColumn?: BatchColumn;
  /** Absent when a double tells the values apart, and spells them as their labels do. */
  private readonly labelColumn?: BatchColumn;
  private readonly numbers: number[] = [];
  private readonly labels: string[] = [];
  private readonly counts: number[] = [];

  constructor(
    dialect: Dialect,
    private readonly field: Field,
  ) {
    const { column, nominal } = field;
    const isDouble =
      column.type.kind === 'text' || [DOUBLE, INTEGER, SMALLINT].some(({ name }) => name === column.type.name);
    if (!nominal) this.numberColumn = new NumberBatches(numberSql(dialect, column));
    if (nominal || !isDouble) this.labelColumn = labelsIn(dialect, column, (label) => this.codeOfNew(label));
    this.columns = [this.numberColumn, this.labelColumn].filter((scanned) => scanned !== undefined);
  }

  take(count: number): void {
    const [numbers, codes] = [this.numberColumn?.values, this.labelColumn?.values];
    if (numbers) for (let row = 0; row < count; row++) if (!Number.isNaN(numbers[row])) this.numbers.push(numbers[row]);
    if (codes) for (let row = 0; row < count; row++) if (codes[row] >= 0) this.counts[codes[row]]++;
  }

  profile(rows: number): Profile {
    const frequencies = this.labelColumn ? this.ofLabels() : this.ofNumbers();
    const moments = this.numberColumn && momentsOfNumbers(this.numbers);
    return { ...frequencies, missing: rows - frequencies.present, moments };
  }

  private codeOfNew(label: string): number {
    this.counts.push(0);
    return this.labels.push(label) - 1;
  }

  private ofLabels(): ValueTally {
    const { labels, counts } = this;
    const order = labelOrder(this.field.column.type);
    let [present, best] = [0, 0];
    for (const [code, count] of counts.entries()) {
      present += count;
      if (count > counts[best] || (count === counts[best] && order(labels[code], labels[best]) < 0)) best = code;
    }
    const commonest = present > 0 ? { label: labels[best], count: counts[best] } : null;
    return { present, distinct: labels.length, commonest };
  }

  private ofNumbers(): ValueTally {
    const sorted = new Float64Array(this.numbers).sort();
    let [distinct, value, count] = [0, 0, 0];
    for (let start = 0, end = 0; start < sorted.length; start = end, distinct++) {
      while (sorted[end] === sorted[start]) end++;
      if (end - start > count) [value, count] = [sorted[start], end - start];
    }
    return { present: sorted.length, distinct, commonest: count > 0 ? { label: String(value), count } : null };
  }
}
