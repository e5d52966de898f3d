import { EspalierError } from '../../src/base/errors.js';
import { INTEGER } from '../../src/engines/types.js';
import { RandomSequence } from '../../src/modules/random/generator.js';
import { alphabetFor, checkedLength, randomTextSql } from '../../src/modules/random/text.js';
import type { SessionContext } from '../../src/routine/context.js';
import { defineModule } from '../../src/routine/module.js';
import { defineFunction, defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { double, integer, varchar } from '../../src/routine/sql-types.js';

const inMemory = { transactions: 'own' } as const;

/** Queries draw from the engine's generator, so that is seeded too. */
async function restart({ session, engine }: SessionContext, seed: string): Promise<void> {
  const sequence = session.stateOf(RandomSequence);
  sequence.restart(seed);
  const query = engine.dialect.values.seed?.(sequence.uniform());
  if (query) await engine.query(query);
  sequence.restart(seed);
}

const seed = defineProcedure({
  ...inMemory,
  name: 'SEED',
  summary: "Starts the connection's sequence again from an integer or from text.",
  example: '42',
  signature: { value: input(varchar(4000), 'The seed. NULL counts as 0.').required() },
  run: ({ value }, context) => restart(context, value ?? '0'),
});

const seedString = defineProcedure({
  ...inMemory,
  name: 'SEED_STRING',
  summary: "Starts the connection's sequence again from text.",
  example: "'trial 7'",
  signature: { value: input(varchar(4000), 'The seed. NULL counts as empty text.').required() },
  run: ({ value }, context) => restart(context, value ?? ''),
});

const initialize = defineProcedure({
  ...inMemory,
  name: 'INITIALIZE',
  summary: "Starts the connection's sequence again from an integer.",
  example: '42',
  signature: { value: input(integer, 'The seed. NULL counts as 0.').required() },
  run: ({ value }, context) => restart(context, String(value ?? 0)),
});

const terminate = defineProcedure({
  ...inMemory,
  name: 'TERMINATE',
  summary: 'Has no effect, as in Db2.',
  example: '',
  signature: {},
  run: async () => {},
});

const random = defineFunction({
  ...inMemory,
  name: 'RANDOM',
  summary: 'Draws an integer that is at least -2^31 and less than 2^31.',
  example: '',
  signature: {},
  returns: integer,
  run: async (_, { session }) => Math.floor(session.stateOf(RandomSequence).uniform() * 2 ** 32) - 2 ** 31,
  perRow: ({ values, typeName }) =>
    `CAST(floor(${values.uniform()} * ${2 ** 32}) - ${2 ** 31} AS ${typeName(INTEGER)})`,
});

function requireBothOrNeither(hasLow: boolean, hasHigh: boolean): void {
  if (hasLow !== hasHigh) throw new EspalierError('MISSING_PARAMETER', 'Give both low and high, or neither.');
}

const value = defineFunction({
  ...inMemory,
  name: 'VALUE',
  summary: 'Draws a number that is at least low and less than high, or without them between 0 and 1.',
  example: '1, 7',
  signature: { low: input(double, 'The least value.'), high: input(double, 'The bound, which is never drawn.') },
  returns: double,
  async run({ low, high }, { session, given }) {
    requireBothOrNeither(given.has('low'), given.has('high'));
    const share = session.stateOf(RandomSequence).uniform();
    if (!given.has('low')) return share;
    return low === null || high === null ? null : low + share * (high - low);
  },
  perRow({ values, datetimes: { asDouble } }, { low, high }) {
    requireBothOrNeither(low !== undefined, high !== undefined);
    if (low === undefined) return values.uniform();
    const [from, to] = [low, high].map((sql) => asDouble.join(sql));
    return `(${from} + ${values.uniform()} * (${to} - ${from}))`;
  },
});

const normal = defineFunction({
  ...inMemory,
  name: 'NORMAL',
  summary: 'Draws a number from the standard normal distribution.',
  example: '',
  signature: {},
  returns: double,
  run: async (_, { session }) => session.stateOf(RandomSequence).normal(),
  perRow: ({ values }) => `(sqrt(-2 * ln(1 - ${values.uniform()})) * cos(2 * pi() * ${values.uniform()}))`,
});

const string = defineFunction({
  ...inMemory,
  name: 'STRING',
  summary: 'Draws ASCII text.',
  example: "'X', 12",
  signature: {
    opt: input(
      varchar(1),
      'L for lower case, A for both cases, X for upper case and digits, P for printable characters. Anything else means upper case.',
    ).required(),
    len: input(integer, 'The number of characters, at most 4,000. NULL gives empty text.').required(),
  },
  returns: varchar(4000),
  run: async ({ opt, len }, { session }) =>
    session.stateOf(RandomSequence).text(alphabetFor(opt), checkedLength(len ?? 0)),
  perRow: (dialect, { opt = 'NULL', len = '0' }) => randomTextSql(dialect, opt, len),
});

export const dbmsRandom = defineModule({
  name: 'DBMS_RANDOM',
  property: 'random',
  routines: [seed, seedString, initialize, terminate, random, value, normal, string],
  state: RandomSequence,
  yieldsToEngine: true,
  isInstalled: false,
});
