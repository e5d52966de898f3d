import { createHash } from 'node:crypto';
import { expected } from '../../src/routine/parameter.js';
import { defineFunction } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { bigint, integer, longText } from '../../src/routine/sql-types.js';

const clock = { example: '', transactions: 'own', signature: {}, returns: bigint } as const;

const getTime = defineFunction({
  ...clock,
  name: 'GET_TIME',
  summary: 'Gives the hundredths of a second since 1970.',
  run: async () => Math.floor(Date.now() / 10),
});

const getCpuTime = defineFunction({
  ...clock,
  name: 'GET_CPU_TIME',
  summary:
    "Gives the hundredths of a second of processor time that Espalier's process has used. That includes an embedded DuckDB, but no server.",
  async run() {
    const { user, system } = process.cpuUsage();
    return Math.floor((user + system) / 10_000);
  },
});

const getHashValue = defineFunction({
  name: 'GET_HASH_VALUE',
  summary: 'Maps text to one of a range of integers, the same on every engine.',
  example: "'North', 1, 16",
  transactions: 'own',
  isStable: true,
  signature: {
    name: input(longText, 'The text. NULL gives NULL.').required(),
    base: input(integer, 'The least value.').notNull(),
    hash_size: input(integer, 'How many values there are.').notNull(),
  },
  returns: integer,
  async run({ name, base, hash_size }) {
    if (hash_size < 1 || base + hash_size > 2 ** 31)
      throw expected('1 or more, and a range within INTEGER').within('hash_size');
    return name === null ? null : base + (createHash('md5').update(name).digest().readUInt32BE() % hash_size);
  },
});

export const numberRoutines = [getTime, getCpuTime, getHashValue];
