import type { GrownNode, StopReason } from '../growth.js';
import type { TrainingSet } from './dataset.js';
import { NodeSplitter, type OpenNode } from './node-splitter.js';

/** A time slice is short so that threads share work evenly, and progress and cancellation get their turn. */
const TIME_SLICE_MS = 60;
/** A node with fewer rows is quicker to grow than to hand back. */
const FEWEST_ROWS_HANDED_BACK = 200;

export interface SubtreeRequest {
  readonly training: string;
  /** A wide table's is slow to send, so it comes only when a thread turns out not to have it. */
  readonly set?: TrainingSet;
  readonly node: OpenNode;
  /** A node with more rows ends the time slice once it is split, so that its children can go to different threads. */
  readonly handOverRows: number;
}

export interface GrownSubtree {
  readonly grown: GrownNode[];
  readonly open: OpenNode[];
  readonly stump?: StopReason;
}

/** Weak, so that the rows are not kept alive after a training that ran on the main thread. */
let latest: WeakRef<{ training: string; splitter: NodeSplitter }> | undefined;

const rowsIn = ({ start, end }: OpenNode): number => end - start;

/** Grows a subtree depth first, which keeps its rows in the cache and few histograms alive. Gives nothing without a set. */
export function growSubtree({ training, set, node, handOverRows }: SubtreeRequest): GrownSubtree | undefined {
  let kept = latest?.deref();
  if (kept?.training !== training) {
    if (!set) return undefined;
    kept = { training, splitter: new NodeSplitter(set) };
    latest = new WeakRef(kept);
  }
  const deadline = rowsIn(node) > handOverRows ? 0 : performance.now() + TIME_SLICE_MS;
  const grown: GrownNode[] = [];
  const open = [node];
  do {
    const outcome = kept.splitter.grow(open.pop() as OpenNode);
    grown.push({ node: outcome.node, split: outcome.split });
    if (outcome.node.id === 1n && outcome.reason) return { grown, open, stump: outcome.reason };
    open.push(...outcome.children);
  } while (
    open.length > 0 &&
    (performance.now() < deadline || rowsIn(open[open.length - 1]) < FEWEST_ROWS_HANDED_BACK)
  );
  return { grown, open };
}
