// One scorer for the rows of all groups. It is quick when they come in the order of their keys, and right in any order.
import type { BatchScorer, TrainedModel } from '../kind.js';
import type { LabelledInput } from '../model-columns.js';
import { isSupervised } from '../target.js';
import { classesOfModel, spreadOver } from './classes.js';
import { type GroupedModel, ONE_GROUP_ALONE } from './model.js';

/** Neighbouring rows with one key. */
export interface KeyRun {
  readonly start: number;
  readonly end: number;
  /** An index into the model's groups, unless the key has no model. */
  readonly group?: number;
}

export interface GroupedScorer extends BatchScorer {
  runsIn(columns: readonly Float64Array[], count: number): Iterable<KeyRun>;
}

const CLUSTERS_ARE_APART = `Each group has clusters of its own, and only EVALUATE measures those. ${ONE_GROUP_ALONE}`;

type MemberScore = (columns: readonly Float64Array[], run: KeyRun, scores: Float64Array) => void;

export function groupedBatchScorer<Model extends TrainedModel>(
  model: GroupedModel<Model>,
  scorerOf: (member: Model) => BatchScorer,
): GroupedScorer {
  const { by, groups } = model;
  const classes = classesOfModel(model);
  const width = isSupervised(model) ? (classes?.length ?? 1) : 2;
  const keyInputs = by.map((column, at) => ({
    ...column,
    labels: [...new Set(groups.flatMap(({ key }) => key[at] ?? []))],
  }));
  const inputs = [...keyInputs, ...allInputs(groups.map(({ model: member }) => scorerOf(member).inputs))];
  const places = new Map(inputs.map(({ name }, at) => [name, at]));
  const codes = inputs.map(({ labels }) => new Map<string | null, number>(labels.map((label, code) => [label, code])));
  const groupOfCodes = new Map(
    groups.map(({ key }, group) => [key.map((label, at) => codes[at].get(label) ?? Number.NaN).join(), group]),
  );

  function* runsIn(columns: readonly Float64Array[], count: number): Generator<KeyRun> {
    const keys = columns.slice(0, by.length);
    for (let start = 0, end = 1; start < count; start = end++) {
      while (end < count && keys.every((values) => Object.is(values[end], values[start]))) end++;
      yield { start, end, group: groupOfCodes.get(keys.map((values) => values[start]).join()) };
    }
  }

  function memberScore(member: Model): MemberScore {
    const scorer = scorerOf(member);
    const readers = scorer.inputs.map(({ name, nominal, labels }) => {
      const at = places.get(name) as number;
      const ownCodes = new Map(labels.map((label, code) => [codes[at].get(label), code]));
      const recoded = (code: number): number => (Number.isNaN(code) ? code : (ownCodes.get(code) ?? -1));
      return (columns: readonly Float64Array[], { start, end }: KeyRun): Float64Array => {
        const values = columns[at].subarray(start, end);
        return nominal ? values.map(recoded) : values;
      };
    });
    const spread = classes && spreadOver(classes, member);
    return (columns, run, scores) => {
      const count = run.end - run.start;
      const own = scorer.score(
        readers.map((read) => read(columns, run)),
        count,
      );
      const ownWidth = own.length / count;
      if (!spread || ownWidth === width) return scores.set(own, run.start * width);
      for (let row = 0, at = run.start * width; row < count; row++) {
        for (const k of spread) scores[at++] = k < 0 ? 0 : own[row * ownWidth + k];
      }
    };
  }

  const ofFirst = scorerOf(groups[0].model);
  // A scorer may hold much memory, so only the latest is kept.
  let latest: { readonly group: number; readonly score: MemberScore } | undefined;
  return {
    inputs,
    keyCount: by.length,
    knowsEveryLabel: ofFirst.knowsEveryLabel,
    cannotBeJudged: isSupervised(model) ? ofFirst.cannotBeJudged : CLUSTERS_ARE_APART,
    runsIn,
    score(columns, count) {
      const scores = new Float64Array(count * width).fill(Number.NaN);
      for (const run of runsIn(columns, count)) {
        const { group } = run;
        if (group === undefined) continue;
        if (latest?.group !== group) latest = { group, score: memberScore(groups[group].model) };
        latest.score(columns, run, scores);
      }
      return scores;
    },
  };
}

/** Each input that any member reads, with every label that any of them knows. */
function allInputs(ofMembers: readonly (readonly LabelledInput[])[]): LabelledInput[] {
  const found = new Map<string, { input: LabelledInput; labels: Set<string> }>();
  for (const input of ofMembers.flat()) {
    if (!found.has(input.name)) found.set(input.name, { input, labels: new Set() });
    for (const label of input.labels) found.get(input.name)?.labels.add(label);
  }
  return [...found.values()].map(({ input, labels }) => ({ ...input, labels: [...labels] }));
}
