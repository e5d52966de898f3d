// Hands a problem of the oracle's form to the package: the tables it needs, and the calls. The model is named m.
import { createTable } from '../support/tables.js';

export const isRegression = (problem) => problem.settings.eval === 'variance';

async function createRows(db, name, { inputs, targetType }, rows) {
  const columns = ['id INTEGER', ...inputs.map((input) => `${input.name} ${input.type}`), `y ${targetType}`];
  const values = rows.map((row) => [row.id, ...inputs.map((input) => row[input.name]), row.y]);
  await createTable(db, name, columns.join(', '), values);
  return name;
}

async function createWeights(db, name, problem, { ids, classes }) {
  if (isRegression(problem)) {
    await createTable(db, name, 'id INTEGER, weight FLOAT8', [...ids]);
  } else {
    await createTable(db, name, `id INTEGER, class ${problem.targetType}, weight FLOAT8`, [
      ...[...ids].map(([id, weight]) => [id, null, weight]),
      ...[...classes].map(([label, weight]) => [null, label, weight]),
    ]);
  }
  return name;
}

async function weightKeys(db, problem) {
  const { inputs, weights, columnWeights } = problem;
  const keys = weights ? { weights: await createWeights(db, 'w', problem, weights) } : {};
  if (!columnWeights) return keys;
  if (!weights) {
    await createTable(db, 'w', 'columnname TEXT, weight FLOAT8', [...columnWeights]);
    return { weights: 'w' };
  }
  // The weights key is taken, so column weights go the other way in.
  const rows = inputs.map(({ name, nominal }) => [
    name,
    nominal ? 'nom' : 'cont',
    'input',
    columnWeights.get(name) ?? 1,
  ]);
  await createTable(db, 'properties', 'name TEXT, type TEXT, role TEXT, weight FLOAT8', rows);
  return { ...keys, colPropertiesTable: 'properties' };
}

async function validationKeys(db, problem, weightsKey) {
  const { rows, weights, qmeasure } = problem.validation;
  return {
    qmeasure,
    valtable: await createRows(db, 'v', problem, rows),
    ...(weights && { [weightsKey]: await createWeights(db, 'vw', problem, weights) }),
  };
}

/** Trains on table t. With validation rows, prunes in the same call, or afterwards if `pruneLater`. */
export async function trainProblem(db, problem, { pruneLater = false } = {}) {
  const nominalNumbers = problem.inputs.filter(({ nominal, type }) => nominal && type !== 'TEXT');
  const keys = {
    model: 'm',
    intable: await createRows(db, 't', problem, problem.rows),
    id: 'id',
    target: 'y',
    replace: true,
    ...problem.settings,
    ...(nominalNumbers.length > 0 && { incolumn: nominalNumbers.map(({ name }) => `${name}:nom`).join('; ') }),
    ...(await weightKeys(db, problem)),
  };
  const kind = isRegression(problem) ? 'Regtree' : 'Dectree';
  if (pruneLater) {
    await db[`grow${kind}`](keys);
    return db[`prune${kind}`]({ model: 'm', ...(await validationKeys(db, problem, 'weights')) });
  }
  return db[kind.toLowerCase()]({
    ...keys,
    ...(problem.validation && (await validationKeys(db, problem, 'valweights'))),
  });
}

/** Scores a table of the problem into table scored. */
export function scoreProblem(db, problem, intable) {
  const keys = { model: 'm', intable, outtable: 'scored', replace: true };
  return isRegression(problem) ? db.predictRegtree(keys) : db.predictDectree(keys);
}
