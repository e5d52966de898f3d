import { afterEach, beforeEach, describe } from 'vitest';
import { connect } from '../../dist/src/index.js';

/** `open(options)` connects to a new, empty database. */
export const engines = [{ name: 'duckdb', open: (options) => connect(':memory:', options) }];

/** Runs a suite on every engine. `context.db` is a new, empty database in each test. */
export function onEveryEngine(title, suite) {
  describe.each(engines)(`${title} on $name`, (engine) => {
    const context = { engine };
    beforeEach(async () => {
      context.db = await engine.open();
    });
    afterEach(() => context.db.close());
    suite(context);
  });
}
