import { VARCHAR } from '../../../src/engines/types.js';
import type { SessionState } from '../../../src/routine/context.js';
import { defineRoutine } from '../../../src/routine/routine.js';

export const sessionFunctions = {
  LAST_MESSAGE: ({ lastError }: SessionState) => ({ value: lastError?.message ?? null, type: VARCHAR }),
  LAST_MESSAGE_CODE: ({ lastError }: SessionState) => ({ value: lastError?.code ?? null, type: VARCHAR }),
};

const common = { example: '', parameters: {} };

export const lastMessage = defineRoutine({
  ...common,
  name: 'LAST_MESSAGE',
  summary: "Gives the message of the connection's last error, or NULL. `VALUES IDAX.LAST_MESSAGE` does too.",
  result: { row: { LAST_MESSAGE: VARCHAR } },
  run: async (_, { session }) => ({ LAST_MESSAGE: session.lastError?.message ?? null }),
});

export const lastMessageCode = defineRoutine({
  ...common,
  name: 'LAST_MESSAGE_CODE',
  summary: "Gives the code of the connection's last error, or NULL. `VALUES IDAX.LAST_MESSAGE_CODE` does too.",
  result: { row: { LAST_MESSAGE_CODE: VARCHAR } },
  run: async (_, { session }) => ({ LAST_MESSAGE_CODE: session.lastError?.code ?? null }),
});
