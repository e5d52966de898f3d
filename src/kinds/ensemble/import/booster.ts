// A model as another library's file gives it. Each reader makes one, and `translate.ts` makes an ensemble of it.

import { type LinkFunction, MOST_NODES } from '../../../algorithms/ensemble/ensemble.js';
import { EspalierError } from '../../../base/errors.js';
import { enforceLimit, LIMITS } from '../../../base/limits.js';
import type { DataType } from '../../../engines/types.js';
import type { Library } from '../../../models/exchange/foreign-formats.js';

export interface BoosterLeaf {
  /** What the library counts of the training rows that reach the node. */
  readonly cover: number;
  readonly value: number;
}

export interface BoosterSplit {
  readonly cover: number;
  readonly gain: number;
  readonly feature: number;
  /** What passes: doubles up to a threshold, or the codes of some categories. */
  readonly test: { readonly atMost: number } | { readonly codes: readonly number[] };
  readonly missingPasses: boolean;
  readonly zeroIsMissing?: boolean;
  /** Where a row goes if it passes, and where otherwise. */
  readonly children: readonly [number, number];
}

export type BoosterNode = BoosterLeaf | BoosterSplit;

export interface BoosterTree {
  readonly output: number;
  /** Nodes are numbered from the root at 0. Those that the root does not lead to may hold anything. */
  readonly nodeCount: number;
  node(id: number): BoosterNode;
}

/** The values of a column, and the number that stood for each in training. */
export interface Categories {
  readonly type: DataType;
  readonly codes: ReadonlyMap<string, number>;
}

export interface BoosterObjective {
  readonly name: string;
  readonly link: LinkFunction;
  /** Set if it predicts a class. */
  readonly classCount?: number;
  /** Whether it predicts a number whose score is log odds, so that it can also serve as a classifier. */
  readonly scoresLogOdds?: boolean;
}

export interface ForeignBooster {
  readonly library: Library;
  readonly objective: BoosterObjective;
  /** One for each score. */
  readonly base: readonly number[];
  /** Whether the rounds are averaged, as in a random forest. */
  readonly averages: boolean;
  readonly featureCount: number;
  readonly featureNames?: readonly string[];
  /** How a number with a fraction becomes a code. */
  readonly rounding: 'floor' | 'truncate';
  readonly trees: readonly BoosterTree[];
  readonly treesPerRound: number;
  /** If training stopped early: the rounds up to the best, and whether the program that saved the model stops there. */
  readonly best?: { readonly rounds: number; readonly isUsed: boolean };
  /** The categories that the file holds, by feature. It need not tell those of the `given` features. */
  categories(given: ReadonlySet<number>): Map<number, Categories>;
}

export const inOrder = (type: DataType, labels: readonly string[]): Categories => ({
  type,
  codes: new Map(labels.map((label, code) => [label, code])),
});

export const isIndex = (value: unknown, count: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < count;

export function malformed(library: Library, fault: string): EspalierError {
  return new EspalierError(
    'INVALID_DATA',
    `The document is not a whole ${library} model: ${fault}. Save it again with save_model.`,
  );
}

export function unsupported(library: Library, what: string, wayOut: string): EspalierError {
  return new EspalierError('NOT_SUPPORTED', `The ${library} model ${what}, which cannot be imported. ${wayOut}`);
}

const SMALLER = 'Import a smaller model.';
const MOST_MEMBERS = 25_000_000;

export const requireFewInputs = (count: number): void =>
  enforceLimit(count, LIMITS.inputColumns, 'inputs in the model', SMALLER);

export const requireRoomFor = (nodes: number): void => enforceLimit(nodes, MOST_NODES, 'nodes in the model', SMALLER);

export const requireRoomForMembers = (count: number): void =>
  enforceLimit(count, MOST_MEMBERS, "categories in all the model's splits", SMALLER);
