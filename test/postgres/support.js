import { onTestFinished } from 'vitest';
import { connect } from '../../dist/src/index.js';

export const IRIS = { model: 'm', intable: 'iris', id: 'id', target: 'species' };

/** A connection that is closed after the test. */
export async function connectAs({ url }) {
  const db = await connect(url);
  onTestFinished(() => db.close());
  return db;
}
