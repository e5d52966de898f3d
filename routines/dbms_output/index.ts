import { disable, enable } from './buffer.js';
import { getLine, getLines } from './reading.js';
import { newLine, put, putLine } from './writing.js';

export const dbmsOutputRoutines = [putLine, put, newLine, getLine, getLines, enable, disable] as const;
