import { CHARARR, OutputBuffer } from '../../src/modules/output/buffer.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { inOut, output } from '../../src/routine/signature.js';
import { integer, longText } from '../../src/routine/sql-types.js';
import { inModule } from './module.js';

export const getLine = defineProcedure({
  ...inModule,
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

export const getLines = defineProcedure({
  ...inModule,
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
