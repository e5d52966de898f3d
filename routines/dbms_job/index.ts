import { broken, change, interval, nextDate, what } from './alter.js';
import { remove } from './remove.js';
import { run } from './run.js';
import { submit } from './submit.js';

export const dbmsJobRoutines = [submit, change, what, nextDate, interval, broken, run, remove] as const;
