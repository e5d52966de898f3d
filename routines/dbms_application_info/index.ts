import { setSessionLongops } from './set-session-longops.js';

export const dbmsApplicationInfoRoutines = [setSessionLongops] as const;
