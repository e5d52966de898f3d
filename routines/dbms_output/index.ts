import { CHARARR, OutputBuffer } from '../../src/modules/output/buffer.js';
import { readServerOutput } from '../../src/modules/output/statements.js';
import { defineModule } from '../../src/routine/module.js';
import { disable, enable } from './buffer.js';
import { getLine, getLines } from './reading.js';
import { newLine, put, putLine } from './writing.js';

export const dbmsOutput = defineModule({
  name: 'DBMS_OUTPUT',
  property: 'output',
  routines: [putLine, put, newLine, getLine, getLines, enable, disable],
  state: OutputBuffer,
  types: [CHARARR],
  statements: [readServerOutput],
  takeOutput: (session) => session.stateOf(OutputBuffer).takeShown(),
});
