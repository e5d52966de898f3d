import { help } from './help.js';

export const sessionRoutines = [help] as const;
