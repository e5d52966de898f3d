import { INTEGER } from '../../src/engines/types.js';
import { DynamicCursors } from '../../src/modules/dynamic-sql/cursors.js';
import { DESC_TAB, DESC_TAB2, DESCRIPTION_FIELDS } from '../../src/modules/dynamic-sql/types.js';
import { defineModule } from '../../src/routine/module.js';
import { expected } from '../../src/routine/parameter.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { boolean, clob, integer, record } from '../../src/routine/sql-types.js';
import { c, LONGEST_LOB, onConnection, statementOf } from './parameters.js';
import { valueRoutines } from './values.js';

const NATIVE = 1;

const work = () => import('../../src/modules/dynamic-sql/run.js');
const alsoFunction = { ...onConnection, callable: 'both' } as const;
const fetched = output(integer, '1 if there was a row, else 0.');

const openCursor = defineProcedure({
  ...alsoFunction,
  name: 'OPEN_CURSOR',
  summary: 'Opens a cursor, which can run any number of statements in turn.',
  example: '?',
  signature: { c: output(integer, "The cursor's number.") },
  run: async (_, { session }) => ({ c: session.stateOf(DynamicCursors).open() }),
});

const parse = defineProcedure({
  ...onConnection,
  name: 'PARSE',
  summary: 'Gives a cursor its statement, and checks the syntax. DDL runs at once.',
  example: "1, 'SELECT * FROM sales WHERE region = :region', DBMS_SQL.NATIVE",
  signature: {
    c,
    statement: input(clob(LONGEST_LOB), 'One SQL statement, call or block, with markers such as :region.').notNull(),
    language_flag: input(integer, 'DBMS_SQL.NATIVE, which is 1.').default(NATIVE),
  },
  async run({ c, statement, language_flag }, context) {
    if (language_flag !== NATIVE) throw expected('DBMS_SQL.NATIVE, which is 1').within('language_flag');
    await (await work()).parse(context, c, statement);
  },
});

const execute = defineProcedure({
  ...alsoFunction,
  name: 'EXECUTE',
  summary: "Runs a cursor's statement with the values that are bound.",
  example: '1, ?',
  signature: {
    c,
    ret: output(
      integer,
      'The rows inserted, updated or deleted, or NULL if the engine does not say. For other statements, 0.',
    ),
  },
  run: async ({ c }, context) => ({ ret: await (await work()).execute(context, c) }),
});

const fetchRows = defineProcedure({
  ...alsoFunction,
  name: 'FETCH_ROWS',
  summary: 'Moves to the next row of the query that EXECUTE ran.',
  example: '1, ?',
  signature: { c, ret: fetched },
  run: async ({ c }, context) => ({ ret: (await work()).fetchRow(context, c) }),
});

const executeAndFetch = defineProcedure({
  ...alsoFunction,
  name: 'EXECUTE_AND_FETCH',
  summary: "Runs a cursor's query and moves to its first row.",
  example: '1, 0, ?',
  signature: {
    c,
    exact: input(boolean, 'With 1 or TRUE, no row fails with SQLSTATE 02000, and several with 21000.').default(false),
    ret: fetched,
  },
  run: async ({ c, exact }, context) => ({ ret: await (await work()).executeAndFetch(context, c, exact) }),
});

const describeColumns = (
  [
    ['', DESC_TAB],
    ['2', DESC_TAB2],
  ] as const
).map(([suffix, type]) =>
  defineProcedure({
    ...onConnection,
    name: `DESCRIBE_COLUMNS${suffix}`,
    summary: `Describes the columns of a cursor's query in a ${type.name}, without reading its rows.`,
    example: '1, ?, ?',
    signature: {
      c,
      col_cnt: output(integer, 'The number of columns.'),
      desc_tab: output(type, 'A record for each column.'),
    },
    async run({ c }, context) {
      const { describe } = await import('../../src/modules/dynamic-sql/describe.js');
      const columns = await describe(context, statementOf(context, c));
      return { col_cnt: columns.length, desc_tab: columns };
    },
  }),
);

const isOpen = defineProcedure({
  ...alsoFunction,
  name: 'IS_OPEN',
  summary: 'Tells whether a cursor is open.',
  example: '1, ?',
  signature: {
    c: input(integer, 'The cursor, or NULL.').required(),
    ret: output(integer, '1 if it is open, else 0.'),
    result: output(boolean, "The same as TRUE or FALSE, which is the function's value."),
  },
  async run({ c }, { session }) {
    const result = c !== null && session.stateOf(DynamicCursors).isOpen(c);
    return { ret: Number(result), result };
  },
});

const lastRowCount = defineProcedure({
  ...alsoFunction,
  name: 'LAST_ROW_COUNT',
  summary: 'Counts the rows that the connection has fetched since its latest PARSE.',
  example: '?',
  signature: { ret: output(integer, 'The number of rows.') },
  run: async (_, { session }) => ({ ret: session.stateOf(DynamicCursors).rowCount }),
});

const closeCursor = defineProcedure({
  ...onConnection,
  name: 'CLOSE_CURSOR',
  summary: 'Closes a cursor, and frees its rows.',
  example: '1',
  signature: { c },
  run: async ({ c }, { session }) => session.stateOf(DynamicCursors).close(c),
});

export const dbmsSql = defineModule({
  name: 'DBMS_SQL',
  property: 'dynamicSql',
  yieldsToEngine: true,
  routines: [
    openCursor,
    parse,
    execute,
    fetchRows,
    executeAndFetch,
    ...describeColumns,
    isOpen,
    lastRowCount,
    closeCursor,
    ...valueRoutines,
  ],
  state: DynamicCursors,
  constants: { NATIVE: { value: NATIVE, type: INTEGER } },
  types: [DESC_TAB, DESC_TAB2, record('DESC_REC', DESCRIPTION_FIELDS), record('DESC_REC2', DESCRIPTION_FIELDS)],
});
