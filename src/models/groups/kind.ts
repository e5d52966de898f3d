import type { ModelKind, TrainedModel } from '../kind.js';
import { type GroupedModel, type KeyColumn, needsOneModel } from './model.js';
import { fromTables, GROUP_LAYOUTS, toTables } from './tables.js';

/** Added to the members' format, so that a release without groups refuses the model and does not misread it. */
export const GROUPED_FORMAT = 100;

export function groupedKind<Model extends TrainedModel, Keys>(
  member: ModelKind<Model, Keys>,
  by: readonly KeyColumn[],
): ModelKind<GroupedModel<Model>, Keys> {
  const grouping = { member, by };
  const layouts = Object.entries({ ...member.layouts, ...GROUP_LAYOUTS });
  const algorithms = Object.entries(member.algorithms).map(([name, facts]) => [
    name,
    { ...facts, requiredTables: [...facts.requiredTables, ...Object.keys(GROUP_LAYOUTS)] },
  ]);
  return {
    name: member.name,
    formatVersion: GROUPED_FORMAT + member.formatVersion,
    algorithms: Object.fromEntries(algorithms),
    layouts: Object.fromEntries(layouts.map(([suffix, own]) => [suffix, [...own, ...by.map(({ stored }) => stored)]])),
    printedTables: member.printedTables,
    grouping,
    toTables,
    fromTables: (source) => fromTables(grouping, source),
    checkImport: member.checkImport,
    training: async () => (await import('./train.js')).groupedTraining(member, by),
    scoring: async () => (await import('./score.js')).groupedScoring(await member.scoring()),
    printing: async () => (await import('./print.js')).groupedPrinting(await member.printing()),
    expression: async () => (await import('./expression.js')).groupedExpression(await member.expression()),
    pmml: () => Promise.reject(needsOneModel('PMML')),
    report: () => Promise.reject(needsOneModel('a report')),
    trees: member.trees && (() => Promise.reject(needsOneModel("LightGBM's format"))),
  };
}

/** The same kind, or for a model with groups that of its members, with a change made to it. */
export function withMemberChanged(kind: ModelKind, change: (member: ModelKind) => ModelKind): ModelKind {
  return kind.grouping ? groupedKind(change(kind.grouping.member), kind.grouping.by) : change(kind);
}
