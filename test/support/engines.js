import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { clickHouseEngines } from './engines/clickhouse.js';
import { duckDbEngines } from './engines/duckdb.js';
import { postgresEngines } from './engines/postgres.js';
import { isWanted, sharesSuite } from './wanted.js';

/** Each has a `name`, a `kind` and `open(options)`, which connects to a new, empty database. */
export const engines = [...duckDbEngines, ...postgresEngines, ...clickHouseEngines].filter(({ kind }) =>
  isWanted(kind),
);

/**
 * `describe.each` over engines, with `$name` in the title. If none of them is in this run, the suite shows as one
 * skipped test, which `.ci/run` counts as a failure.
 */
export function describeEach(chosen, title, suite) {
  if (chosen.length === 0) test.skip(title.replace('$name', 'an engine that this run leaves out'));
  else describe.each(chosen)(title, suite);
}

/** Runs a suite on the engines of some kinds. `context.db` is a new, empty database in each test. */
export function onEngines(kinds, title, suite) {
  const isShared = kinds.includes('duckdb');
  const runsOn = (engine) =>
    kinds.includes(engine.kind) && (!isShared || sharesSuite(engine, expect.getState().testPath));
  describeEach(engines.filter(runsOn), `${title} on $name`, (engine) => {
    const context = { engine };
    beforeEach(async () => {
      context.db = await engine.open();
    });
    afterEach(() => context.db.close());
    suite(context);
  });
}

export const onEveryEngine = (title, suite) => onEngines(['duckdb', 'postgres', 'clickhouse'], title, suite);
