import { onTestFinished } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { scratchFile } from '../support/cli.js';

/** Connections to one database, which are closed after the test. */
export async function connections({ db }, count = 2) {
  const target = db.database?.url ?? scratchFile('shared.duckdb');
  const all = [];
  while (all.length < count) all.push(await connect(target));
  onTestFinished(() => Promise.all(all.map((each) => each.close())));
  return all;
}

/** The OUT parameters of a call. */
export const outputsOf = async (db, call, options) =>
  (await db.execute(`CALL ${call}`, options)).resultSets[0]?.rows[0];

export const resultOf = async (db, call, options) => (await outputsOf(db, call, options)).at(-1);

/** Resolves once the call waits. `outcome` is then the promise of its OUT parameters, or of its error. */
export function waitingIn(db, call, signal) {
  return new Promise((resolve, reject) => {
    const outcome = outputsOf(db, call, { signal, onWait: () => resolve({ outcome }) }).catch((error) => error);
    outcome.then((early) => reject(new Error(`The call did not wait: ${early}`)));
  });
}
