import type { GrownNode, StopReason } from '../growth.js';
import { NodeSplitter, type OpenNode, type TrainingSet } from './node-splitter.js';

/** A shift is short so that threads share work evenly, and progress and cancellation get their turn. */
const SHIFT_MS = 60;

export interface Shift {
  /** Tells one training from another, since each message brings a new copy of `set`. */
  readonly training: string;
  readonly set: TrainingSet;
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

/** Grows a subtree depth first, which keeps its rows in the cache and few histograms alive. */
export function workShift({ training, set, node, handOverRows }: Shift): ShiftReport {
  let kept = latest?.deref();
  if (kept?.training !== training) {
    kept = { training, splitter: new NodeSplitter(set) };
    latest = new WeakRef(kept);
  }
  const deadline = node.end - node.start > handOverRows ? 0 : performance.now() + SHIFT_MS;
  const grown: GrownNode[] = [];
  const open = [node];
  do {
    const step = kept.splitter.grow(open.pop() as OpenNode);
    grown.push({ node: step.node, split: step.split });
    if (step.node.id === 1n && step.reason) return { grown, open, stump: step.reason };
    open.push(...step.children);
  } while (open.length > 0 && performance.now() < deadline);
  return { grown, open };
}
