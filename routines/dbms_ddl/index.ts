import { EspalierError } from '../../src/base/errors.js';
import { defineModule } from '../../src/routine/module.js';
import { defineFunction, defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { clob } from '../../src/routine/sql-types.js';

const MOST_CHARACTERS = 2 ** 21;
const example = "'CREATE FUNCTION twice(n INTEGER) RETURNS INTEGER BEGIN RETURN 2 * n; END'";
const signature = {
  definition: input(clob(MOST_CHARACTERS), 'The CREATE statement of a procedure, function, trigger or view.').notNull(),
};

async function wrappedText(definition: string): Promise<string> {
  const text = (await import('../../src/language/stored/wrapping.js')).wrapped(definition);
  if (text.length <= MOST_CHARACTERS) return text;
  throw new EspalierError('LIMIT_EXCEEDED', 'The wrapped text would be longer than 2 MB.', { sqlstate: '54001' });
}

const wrap = defineFunction({
  name: 'WRAP',
  summary: 'Gives a definition with its body scrambled. This hides nothing from someone who wants to read it.',
  example,
  signature,
  returns: clob(MOST_CHARACTERS),
  transactions: 'own',
  isStable: true,
  run: ({ definition }) => wrappedText(definition),
});

const createWrapped = defineProcedure({
  name: 'CREATE_WRAPPED',
  summary: 'Wraps a definition and runs it. SYSCAT.ROUTINES shows the wrapped text.',
  example,
  signature,
  transactions: 'own',
  run: async ({ definition }, { interpreter }) => interpreter.run(await wrappedText(definition)),
});

export const dbmsDdl = defineModule({
  name: 'DBMS_DDL',
  property: 'ddl',
  yieldsToEngine: true,
  routines: [wrap, createWrapped],
});
