import { expect } from 'vitest';
import { createTable, numbered, select } from '../support/tables.js';

export const EXECUTIONS = ['memory', 'pushdown'];

/** A stored model's clusters, each with its `size`, `withinss` and `centre`: the values of `inputs`, in that order. */
export async function readClusters(db, inputs, model = 'm') {
  const rowsOf = async (mode) => (await db.printModel({ model, mode })).rows;
  const [clusters, centres] = [await rowsOf('clusters'), await rowsOf('centers')];
  const values = new Map(centres.map((row) => [`${row.CLUSTERID} ${row.COLUMNNAME}`, row.VALUE ?? row.LABEL]));
  return clusters.map(({ CLUSTERID, SIZE, WITHINSS }) => ({
    centre: inputs.map((input) => values.get(`${CLUSTERID} ${input}`)),
    size: SIZE,
    withinss: WITHINSS,
  }));
}

/** `[cluster, distance]` for each row of an output table, in id order. */
export const readMemberships = (db, table) => select(db, `SELECT cluster_id, distance FROM ${table} ORDER BY id`);

/** Matches the same structure, with each number to 1e-9 of its size, or of 1 if it is smaller. */
export function near(value) {
  if (typeof value === 'number') return expect.closeTo(value, -Math.log10(2e-9 * Math.max(1, Math.abs(value))));
  if (value === null || typeof value !== 'object') return value;
  return Array.isArray(value)
    ? value.map(near)
    : Object.fromEntries(Object.entries(value).map(([k, v]) => [k, near(v)]));
}

/** Creates a table with the ids 1..n and the given columns. */
export const createNumbered = (db, name, columns, rows) =>
  createTable(db, name, `id INTEGER, ${columns}`, numbered(rows));

/** Creates `properties` for column weights by name, and gives the keys that use it. */
export async function weightKeys(db, weights) {
  if (Object.keys(weights).length === 0) return {};
  await createTable(db, 'properties', 'name TEXT, weight FLOAT8', Object.entries(weights));
  return { colPropertiesTable: 'properties' };
}

/** Park and Miller's generator of numbers in (0, 1). */
export function randomNumbers(seed) {
  let state = (seed * 2_654_435_761) % 2_147_483_647;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}
