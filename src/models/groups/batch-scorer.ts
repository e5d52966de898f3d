// One scorer for the rows of all groups. It is quick when they come in the order of their keys, and right in any order.
import type { BatchScorer, TrainedModel } from '../kind.js';
import { isSupervised } from '../target.js';
import { classesOfModel, spreadOver } from './classes.js';
import { type GroupedModel, ONE_GROUP_ALONE } from './model.js';
import { groupRoutes, type KeyRun } from './routes.js';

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
  const members = groups.map(({ model: member }) => {
    const { inputs, clusterCount = 0 } = scorerOf(member);
    return { inputs, clusterCount };
  });
  const { inputs, runsIn, readerFor } = groupRoutes(
    model,
    members.map((member) => member.inputs),
  );

  function memberScore(member: Model): MemberScore {
    const scorer = scorerOf(member);
    const read = readerFor(scorer.inputs);
    const spread = classes && spreadOver(classes, member);
    return (columns, run, scores) => {
      const count = run.end - run.start;
      const own = scorer.score(read(columns, run), count);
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
    clusterCount: members.reduce((most, { clusterCount }) => Math.max(most, clusterCount), 0),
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
