import { VARCHAR } from '../../src/engines/types.js';
import type { SessionState } from '../../src/routine/context.js';
import { describeKeys, describeResult, exampleCall } from '../../src/routine/description.js';
import { routinesOf, unknownRoutine } from '../../src/routine/names.js';
import { text } from '../../src/routine/parameter.js';
import { defineRoutine, resultSet } from '../../src/routine/routine.js';

const ROUTINES = { ROUTINE: VARCHAR, SUMMARY: VARCHAR };
const KEYS = { KEY: VARCHAR, DEFAULT: VARCHAR, VALUES: VARCHAR, MEANING: VARCHAR };
const ABOUT = { ABOUT: VARCHAR };

export const help = defineRoutine({
  name: 'HELP',
  summary: "Lists the routines, or shows one routine's keys and an example.",
  example: 'routine=DECTREE',
  parameters: { routine: text('The routine to explain. The key may be left out.') },
  bareKey: 'routine',
  result: {
    sets: {
      'Without a routine': ROUTINES,
      'With one, its keys': KEYS,
      'And then its summary, result and example': ABOUT,
    },
  },
  async run({ routine: wanted }, { session }) {
    const routines = routinesOf(session.modules);
    if (wanted === undefined) {
      return [
        resultSet(
          ROUTINES,
          routines.map(({ module, name, summary }) => ({ ROUTINE: `${module}.${name}`, SUMMARY: summary })),
        ),
      ];
    }
    const routine = routines.find(({ module, name }) => [name, `${module}.${name}`].includes(wanted.toUpperCase()));
    if (!routine) throw unknownRoutine(wanted, routines);
    const keys = describeKeys(routine).map(({ key, fallback, values, help }) => ({
      KEY: key,
      DEFAULT: fallback,
      VALUES: values,
      MEANING: help,
    }));
    const about = [routine.summary, ...describeResult(routine), exampleCall(routine)];
    return [
      resultSet(KEYS, keys),
      resultSet(
        ABOUT,
        about.map((ABOUT) => ({ ABOUT })),
      ),
    ];
  },
});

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
