import { asEspalierError, EspalierError } from '../../src/base/errors.js';
import { findSchema } from '../../src/columns/tables.js';
import { listRoutines } from '../../src/language/stored/listing.js';
import { defineFunction, defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { boolean, integer, longText, varchar } from '../../src/routine/sql-types.js';
import { parseName } from '../../src/sql/names.js';

const formatCallStack = defineFunction({
  name: 'FORMAT_CALL_STACK',
  summary: 'Gives a line for each routine and block that is running, innermost first, or NULL if there is none.',
  example: '',
  signature: {},
  returns: longText,
  transactions: 'own',
  run: async (_, { session }) => session.callStack.lines().join('\n') || null,
});

const formatErrorBacktrace = defineFunction({
  name: 'FORMAT_ERROR_BACKTRACE',
  summary: "Gives the call stack of the connection's last error in a stored routine, or NULL if there was none.",
  example: '',
  signature: {},
  returns: longText,
  transactions: 'own',
  run: async (_, { session }) => session.callStack.backtrace,
});

const compileSchema = defineProcedure({
  name: 'COMPILE_SCHEMA',
  summary:
    "Checks each of a schema's stored routines as CREATE did, and gives a notice for each that is no longer valid.",
  example: "'sales'",
  signature: {
    schema: input(varchar(128), 'The schema.').notNull(),
    compile_all: input(boolean, 'It must be FALSE, as in Db2.').default(false),
    reuse_settings: input(boolean, 'It must be FALSE, as in Db2.').default(false),
  },
  transactions: 'own',
  async run({ schema, compile_all, reuse_settings }, context) {
    if (compile_all || reuse_settings) {
      throw new EspalierError('INVALID_PARAMETER', 'compile_all and reuse_settings must be FALSE.');
    }
    for (const { text } of await listRoutines(context, await findSchema(context.engine, parseName(schema)))) {
      await context.interpreter.check(text).catch((thrown: unknown) => {
        const error = asEspalierError(thrown);
        if (error.code === 'CANCELLED') throw error;
        context.notice(error.message);
        context.partlyFailed?.(error.message);
      });
    }
  },
});

const validate = defineProcedure({
  name: 'VALIDATE',
  summary: 'Checks one stored routine as CREATE did, and fails if it is no longer valid.',
  example: '1804289383',
  signature: { object_id: input(integer, 'Its ROUTINEID in SYSCAT.ROUTINES.').notNull() },
  transactions: 'own',
  async run({ object_id }, context) {
    const routine = (await listRoutines(context)).find(({ id }) => id === object_id);
    if (routine) return context.interpreter.check(routine.text);
    const message = `No routine has the ROUTINEID ${object_id} in SYSCAT.ROUTINES.`;
    throw new EspalierError('UNKNOWN_ROUTINE', message, { sqlstate: '42704' });
  },
});

export const storedRoutineTools = [compileSchema, validate, formatCallStack, formatErrorBacktrace] as const;
