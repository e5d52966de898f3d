import { VARCHAR } from '../../src/engines/types.js';
import { asLabel, ClientLabels, LONGEST_LABEL } from '../../src/modules/application-info/client.js';
import type { SessionState } from '../../src/routine/context.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { longText, type TypedValue, varchar } from '../../src/routine/sql-types.js';

const inMemory = { transactions: 'own' } as const;

const written = (register: string) =>
  input(longText, `The value of CURRENT ${register}. It is cut to 255 characters, and NULL empties it.`).required();
const read = (register: string) => output(varchar(LONGEST_LABEL), `The value of CURRENT ${register}.`);

export const clientRoutines = [
  defineProcedure({
    ...inMemory,
    name: 'SET_CLIENT_INFO',
    summary: 'Records whom the connection works for.',
    example: "'accounts'",
    signature: { client_info: written('CLIENT_USERID') },
    async run({ client_info }, { session }) {
      session.stateOf(ClientLabels).info = asLabel(client_info);
    },
  }),
  defineProcedure({
    ...inMemory,
    name: 'SET_MODULE',
    summary: "Records the connection's program and its current step.",
    example: "'nightly', 'gather'",
    signature: { module_name: written('CLIENT_APPLNAME'), action_name: written('CLIENT_ACCTNG') },
    async run({ module_name, action_name }, { session }) {
      Object.assign(session.stateOf(ClientLabels), { module: asLabel(module_name), action: asLabel(action_name) });
    },
  }),
  defineProcedure({
    ...inMemory,
    name: 'SET_ACTION',
    summary: "Records the connection's current step.",
    example: "'train'",
    signature: { action_name: written('CLIENT_ACCTNG') },
    async run({ action_name }, { session }) {
      session.stateOf(ClientLabels).action = asLabel(action_name);
    },
  }),
  defineProcedure({
    ...inMemory,
    name: 'READ_CLIENT_INFO',
    summary: 'Reads what SET_CLIENT_INFO recorded.',
    example: '?',
    signature: { client_info: read('CLIENT_USERID') },
    run: async (_, { session }) => ({ client_info: session.stateOf(ClientLabels).info }),
  }),
  defineProcedure({
    ...inMemory,
    name: 'READ_MODULE',
    summary: 'Reads what SET_MODULE and SET_ACTION recorded.',
    example: '?, ?',
    signature: { module_name: read('CLIENT_APPLNAME'), action_name: read('CLIENT_ACCTNG') },
    async run(_, { session }) {
      const { module, action } = session.stateOf(ClientLabels);
      return { module_name: module, action_name: action };
    },
  }),
] as const;

const register =
  (label: keyof ClientLabels) =>
  (session: SessionState): TypedValue => ({ value: session.stateOf(ClientLabels)[label], type: VARCHAR });

export const clientRegisters = {
  CLIENT_USERID: register('info'),
  CLIENT_APPLNAME: register('module'),
  CLIENT_ACCTNG: register('action'),
};
