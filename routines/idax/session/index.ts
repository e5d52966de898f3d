import { help } from './help.js';
import { lastMessage, lastMessageCode } from './last-message.js';

export const sessionRoutines = [help, lastMessage, lastMessageCode] as const;
