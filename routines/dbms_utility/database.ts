import { EspalierError } from '../../src/base/errors.js';
import { OBJECT_KINDS } from '../../src/engines/objects.js';
import { expected } from '../../src/routine/parameter.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { longText, varchar } from '../../src/routine/sql-types.js';
import { oneOf } from '../dbms_stats/parameters.js';

const dbVersion = defineProcedure({
  name: 'DB_VERSION',
  summary: "Gives the engine's name and version.",
  example: '?, ?',
  transactions: 'own',
  signature: {
    version: output(varchar(1024), 'The product and its version, such as PostgreSQL 18.1.'),
    compatibility: output(varchar(1024), 'The same, since no engine here acts as an older version.'),
  },
  async run(_, { engine }) {
    const version = await engine.catalog.productVersion();
    return { version, compatibility: version };
  },
});

const execDdlStatement = defineProcedure({
  name: 'EXEC_DDL_STATEMENT',
  summary: 'Runs one statement of DDL.',
  example: "'CREATE TABLE notes (line VARCHAR(200))'",
  transactions: 'own',
  needsCallersConnection: true,
  signature: { parse_string: input(longText, 'The statement, such as CREATE, ALTER or DROP.').notNull() },
  async run({ parse_string }, { interpreter }) {
    const { isDdl, oneStatement } = await import('../../src/modules/dynamic-sql/one-statement.js');
    const statement = oneStatement(parse_string);
    if (!isDdl(statement))
      throw expected('DDL, such as CREATE, ALTER or DROP', ' DBMS_SQL runs other statements.').within('parse_string');
    await interpreter.run(statement);
  },
});

const getDependency = defineProcedure({
  name: 'GET_DEPENDENCY',
  summary: 'Writes what depends on an object to DBMS_OUTPUT. It needs PostgreSQL.',
  example: "'TABLE', NULL, 'SALES'",
  transactions: 'own',
  needsCallersConnection: true,
  signature: {
    type: input(
      oneOf([...OBJECT_KINDS, 'LOB', 'PACKAGE', 'PACKAGE BODY']),
      'FUNCTION, INDEX, PROCEDURE, SEQUENCE, TABLE, TRIGGER or VIEW.',
    ).notNull(),
    schema: input(varchar(128), "The object's schema. NULL means the search path.").required(),
    name: input(varchar(128), "The object's name.").notNull(),
  },
  async run({ type, schema, name }, context) {
    const kind = OBJECT_KINDS.find((known) => known === type);
    if (!kind) throw new EspalierError('NOT_SUPPORTED', `No engine here has objects of the type ${type}.`);
    await (await import('../../src/modules/utility/objects.js')).printDependents(context, kind, schema, name);
  },
});

export const databaseRoutines = [dbVersion, execDdlStatement, getDependency];
