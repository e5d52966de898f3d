import type { GrownNode, StopReason } from '../growth.js';
import { NodeSplitter, type OpenNode } from './node-splitter.js';
import type { TrainingSet } from './training-set.js';

/** A shift is short so that threads share work evenly, and progress and cancellation get their turn. */
const SHIFT_MS = 60;
/** A node with fewer rows is quicker to grow than to hand back. */
const FEWEST_ROWS_HANDED_BACK = 200;

export interface Shift {
  readonly training: string;
  /** A wide table's is slow to send, so it comes only when a thread turns out not to have it. */
  readonly set?: TrainingSet;
  readonly node: OpenNode;
  /** A node with more rows ends the shift once it is split, so that its children can go to different threads. */
  readonly handOverRows: number;
}

export interface ShiftReport {
  readonly grown: GrownNode[];
  readonly open: OpenNode[];
  readonly stump?: StopReason;
}

/** Weak, so that the rows are not kept alive after a training that ran on the main thread. */
let latest: WeakRef<{ training: string; splitter: NodeSplitter }> | undefined;

const rowsIn = ({ start, end }: OpenNode): number => end - start;

/** Grows a subtree depth first, which keeps its rows in the cache and few histograms alive. Gives nothing without a set. */
export function workShift({ training, set, node, handOverRows }: Shift): ShiftReport | undefined {
  let kept = latest?.deref();
  if (kept?.training !== training) {
    if (!set) return undefined;
    kept = { training, splitter: new NodeSplitter(set) };
    latest = new WeakRef(kept);
  }
  const deadline = rowsIn(node) > handOverRows ? 0 : performance.now() + SHIFT_MS;
  const grown: GrownNode[] = [];
  const open = [node];
  do {
    const step = kept.splitter.grow(open.pop() as OpenNode);
    grown.push({ node: step.node, split: step.split });
    if (step.node.id === 1n && step.reason) return { grown, open, stump: step.reason };
    open.push(...step.children);
  } while (
    open.length > 0 &&
    (performance.now() < deadline || rowsIn(open[open.length - 1]) < FEWEST_ROWS_HANDED_BACK)
  );
  return { grown, open };
}
