import { DEFAULT_BUFFER_BYTES, OutputBuffer } from '../../src/modules/output/buffer.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { integer } from '../../src/routine/sql-types.js';
import { inModule } from './module.js';

export const enable = defineProcedure({
  ...inModule,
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

export const disable = defineProcedure({
  ...inModule,
  name: 'DISABLE',
  summary: 'Empties the buffer. PUT, PUT_LINE and NEW_LINE then do nothing until ENABLE.',
  example: '',
  signature: {},
  run: async (_, { session }) => session.stateOf(OutputBuffer).disable(),
});
