import { CHARARR, DEFAULT_BUFFER_BYTES, OutputBuffer } from '../../src/modules/output/buffer.js';
import { readServerOutput } from '../../src/modules/output/statements.js';
import { defineModule } from '../../src/routine/module.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { inOut, input, output } from '../../src/routine/signature.js';
import { integer, longText } from '../../src/routine/sql-types.js';

/** The buffer is in memory, so these routines need no transaction, and a rollback does not take lines back. */
const inMemory = { transactions: 'own' } as const;

const item = input(longText, 'The text. NULL counts as none.').required();

const putLine = defineProcedure({
  ...inMemory,
  name: 'PUT_LINE',
  summary: 'Adds text to the current line, and ends the line.',
  example: "'Gathering ' || CURRENT SCHEMA",
  signature: { item: item.alias('line') },
  run: async ({ item }, { session }) => session.stateOf(OutputBuffer).put(item ?? '', { endsLine: true }),
});

const put = defineProcedure({
  ...inMemory,
  name: 'PUT',
  summary: 'Adds text to the current line. A line is neither shown nor read until it is ended.',
  example: "'Rows: '",
  signature: { item: item.alias('str') },
  run: async ({ item }, { session }) => session.stateOf(OutputBuffer).put(item ?? '', { endsLine: false }),
});

const newLine = defineProcedure({
  ...inMemory,
  name: 'NEW_LINE',
  summary: 'Ends the current line.',
  example: '',
  signature: {},
  run: async (_, { session }) => session.stateOf(OutputBuffer).put('', { endsLine: true }),
});

const getLine = defineProcedure({
  ...inMemory,
  name: 'GET_LINE',
  summary: 'Takes the oldest complete line out of the buffer.',
  example: '?, ?',
  signature: {
    line: output(longText, 'The line, or NULL if there is none.'),
    status: output(integer, '0 if there was a line, else 1.'),
  },
  async run(_, { session }) {
    const [line = null] = session.stateOf(OutputBuffer).take(1);
    return { line, status: line === null ? 1 : 0 };
  },
});

const getLines = defineProcedure({
  ...inMemory,
  name: 'GET_LINES',
  summary: 'Takes the oldest complete lines out of the buffer.',
  example: '?, 10',
  signature: {
    lines: output(CHARARR, 'The lines, counted from 1.'),
    numlines: inOut(integer, 'How many lines are wanted, or NULL for all, and then how many there were.').alias(
      'num_lines',
    ),
  },
  async run({ numlines }, { session }) {
    const lines = session.stateOf(OutputBuffer).take(numlines ?? undefined);
    return { lines, numlines: lines.length };
  },
});

const enable = defineProcedure({
  ...inMemory,
  name: 'ENABLE',
  summary: "Switches the connection's buffer on, or changes its size and keeps what it holds.",
  example: '1000000',
  signature: {
    buffer_size: input(integer, 'The most bytes to hold. Less than 2,000 counts as 2,000.')
      .default(DEFAULT_BUFFER_BYTES)
      .alias('size'),
  },
  run: async ({ buffer_size }, { session }) => session.stateOf(OutputBuffer).enable(buffer_size),
});

const disable = defineProcedure({
  ...inMemory,
  name: 'DISABLE',
  summary: 'Empties the buffer. PUT, PUT_LINE and NEW_LINE then do nothing until ENABLE.',
  example: '',
  signature: {},
  run: async (_, { session }) => session.stateOf(OutputBuffer).disable(),
});

export const dbmsOutput = defineModule({
  name: 'DBMS_OUTPUT',
  property: 'output',
  routines: [putLine, put, newLine, getLine, getLines, enable, disable],
  state: OutputBuffer,
  types: [CHARARR],
  statements: [readServerOutput],
  takeOutput: (session) => session.stateOf(OutputBuffer).takeShown(),
});
