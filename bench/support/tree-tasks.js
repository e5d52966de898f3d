/** Limits that every trainer gets. Our `maxdepth` counts the root's level, so it is the peers' depth plus one. */
export const limits = { depth: 9, minSplit: 50 };

// Each task runs at the lowest `minimprove` that its routine takes. `fitSql` rates column `class` against `actual`.
export const classification = {
  kind: 'classification',
  routine: 'DECTREE',
  impurity: 'entropy',
  minImprove: 0,
  fitName: 'accuracy',
  fitSql: 'avg((class = actual)::INTEGER)',
};

export const regression = {
  kind: 'regression',
  routine: 'REGTREE',
  impurity: 'variance',
  minImprove: 0.00001,
  fitName: 'R²',
  fitSql: '1 - avg((class - actual) ^ 2) / var_pop(actual)',
};

export function trainingCall(table, task, more = '') {
  const { depth, minSplit } = table.limits ?? limits;
  return `CALL IDAX.${task.routine}('model=m, intable=data, id=id, target=${table.targets[task.kind]},
    incolumn=${table.inputs.join(';')}, coldefrole=ignore, eval=${task.impurity},
    maxdepth=${depth + 1}, minsplit=${minSplit}, minimprove=${task.minImprove}, ${more}')`;
}
