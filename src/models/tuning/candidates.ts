// The settings that a search tries.
import { createHash } from 'node:crypto';
import { enforceLimit } from '../../base/limits.js';

/** Keys with their values as they are written in a call. */
export type WrittenKeys = Readonly<Record<string, string>>;

export interface Candidate {
  /** The routine that trains. */
  readonly modelType: string;
  readonly keys: WrittenKeys;
}

const MOST_COMBINATIONS = 100_000;

/** As a parameter string. */
export function parametersOf({ keys }: Candidate): string {
  return Object.entries(keys)
    .map(([key, value]) => `${key}=${value}`)
    .join(', ');
}

export const showCandidate = (candidate: Candidate): string =>
  `${candidate.modelType} with ${parametersOf(candidate) || 'its defaults'}`;

/** Every way to take one value for each key. The last key changes fastest. */
export function combinations(lists: ReadonlyMap<string, readonly string[]>): WrittenKeys[] {
  const count = [...lists.values()].reduce((product, { length }) => product * length, 1);
  enforceLimit(count, MOST_COMBINATIONS, 'combinations of the listed values', 'Shorten the lists.');
  return [...lists].reduce<WrittenKeys[]>(
    (earlier, [key, values]) => earlier.flatMap((keys) => values.map((value) => ({ ...keys, [key]: value }))),
    [{}],
  );
}

/** The same in an order that the seed decides. */
export function shuffled(candidates: readonly Candidate[], seed: number): Candidate[] {
  const drawOf = (candidate: Candidate): number =>
    createHash('md5')
      .update(`${seed}:${showCandidate(candidate)}`)
      .digest()
      .readUIntBE(0, 6);
  return candidates
    .map((candidate) => ({ candidate, draw: drawOf(candidate) }))
    .sort((a, b) => a.draw - b.draw)
    .map(({ candidate }) => candidate);
}

/** At most so many different ones, taken from the trainers in turn so that a long list crowds out no other. */
export function takenInTurn(ofTrainers: readonly (readonly Candidate[])[], most: number): Candidate[] {
  const taken = new Map<string, Candidate>();
  const longest = Math.max(...ofTrainers.map(({ length }) => length));
  for (let at = 0; at < longest; at++) {
    for (const { [at]: candidate } of ofTrainers) {
      if (!candidate || taken.size === most) continue;
      const identity = JSON.stringify([candidate.modelType, Object.entries(candidate.keys).sort()]);
      if (!taken.has(identity)) taken.set(identity, candidate);
    }
  }
  const chosen = new Set(taken.values());
  return ofTrainers.flat().filter((candidate) => chosen.has(candidate));
}
