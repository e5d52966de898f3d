import { inStretches } from '../../../base/collections.js';
import { type Axis, type Flanks, type Lead, ROWS } from '../histogram.js';
import type { SplitSearch } from '../search.js';
import type { CodedInput } from './codes.js';
import { pick } from './kernels.js';
import type { Strip } from './layout.js';
import { PickedRows } from './picked-rows.js';
import type { NodeRows, Targets } from './targets.js';

/** Up to this many rows are sorted; more are binned again. */
export const MOST_SORTED = 24;

/** Looks at the actual values of rows, for bins that may hide the best split and for inputs without a histogram. */
export class Refiner {
  private readonly picked: PickedRows;
  /** For each code of the input whose leads are being followed, 1 more than the number of its lead, or 0. */
  private readonly leadOfCode: Int32Array;
  private node!: NodeRows;
  private search!: SplitSearch;

  constructor(
    private readonly inputs: readonly CodedInput[],
    private readonly rows: Int32Array,
    private readonly targets: Targets,
  ) {
    this.picked = new PickedRows(targets, rows.length);
    this.leadOfCode = new Int32Array(Math.max(...inputs.map(({ tops, numbers }) => (numbers ? tops.length + 1 : 0))));
  }

  begin(node: NodeRows, search: SplitSearch): void {
    this.node = node;
    this.search = search;
  }

  searchValues(input: number): void {
    const { node, targets, picked, search } = this;
    const { codes, tops, numbers } = this.inputs[input];
    picked.reserve(node.end - node.start);
    let missing: Float64Array | undefined;
    let count = 0;
    for (let i = node.start; i < node.end; i++) {
      if (codes[i] < tops.length) picked.positions[count++] = i;
      else {
        missing ??= new Float64Array(targets.width);
        targets.add(node, i, missing, 0);
      }
    }
    gather(this.inputs[input], this.rows, picked, 0, count);
    const axis = { input, nominal: !numbers, missing };
    if (axis.nominal && search.rules.subsets) search.scan(axis, picked.binEachRank(node, count));
    else this.refine(axis, 0, count);
  }

  /** Picks the rows of one input's leads in one pass over the node, and follows each that is still worth it. */
  follow(axis: Axis, found: readonly Lead[], strip: Strip, bins: Float64Array): void {
    const { node, picked, leadOfCode } = this;
    const { contest } = this.search;
    const leads = found.filter(({ bound }) => contest.openTo(bound));
    if (leads.length === 0) return;
    const input = this.inputs[axis.input];
    const next = new Int32Array(leads.length + 1);
    let count = 0;
    leadOfCode.fill(0, 0, strip.places.length);
    for (const [at, { bin }] of leads.entries()) {
      const place = strip.start + bin * this.targets.width;
      for (let code = strip.firstCodes[bin]; code < strip.firstCodes[bin + 1]; code++) leadOfCode[code] = at + 1;
      next[at + 1] = count;
      count += bins[place + ROWS] | 0;
    }
    picked.reserve(count);
    inStretches(node.start, node.end, (from, to) => pick(input.codes, from, to, leadOfCode, next, picked.positions));
    for (const [at, lead] of leads.entries()) {
      if (!contest.openTo(lead.bound)) break;
      gather(input, this.rows, picked, next[at], next[at + 1]);
      this.refine(axis, next[at], next[at + 1], lead);
    }
  }

  private refine(axis: Axis, from: number, to: number, flanks?: Flanks): void {
    const { node, picked, search } = this;
    const histogram = to - from <= MOST_SORTED ? picked.binEachValue(node, from, to) : picked.binEvenly(node, from, to);
    const leads = search.scan(axis, histogram, flanks);
    if (leads.length === 0) return;
    const starts = picked.groupByBin(from, to);
    for (const lead of leads.sort(mostPromisingFirst)) {
      if (search.contest.openTo(lead.bound)) this.refine(axis, starts[lead.bin], starts[lead.bin + 1], lead);
    }
  }
}

export function mostPromisingFirst(a: Lead, b: Lead): number {
  return a.bound === b.bound ? 0 : a.bound > b.bound ? -1 : 1;
}

/** This is the one place where memory is read out of order, so it is skipped where the code tells the value. */
function gather(
  { codes, tops, mixed, numbers }: CodedInput,
  rows: Int32Array,
  { positions, values }: PickedRows,
  from: number,
  to: number,
): void {
  const byRow = numbers?.values ?? tops;
  for (let i = from; i < to; i++) {
    const code = codes[positions[i]];
    values[i] = mixed[code] === 0 ? tops[code] : byRow[rows[positions[i]]];
  }
}
