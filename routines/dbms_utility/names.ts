import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { arrayOf, bigint, integer, longText, type SqlType, varchar } from '../../src/routine/sql-types.js';

/** From an installed procedure, an array comes as JSON text. */
function namesArray(name: string, length: number): SqlType<(string | null)[]> {
  const type = arrayOf(name, varchar(length));
  const parsed = (text: string) => {
    try {
      return JSON.parse(text) ?? text;
    } catch {
      return text;
    }
  };
  return { ...type, convert: (value) => type.convert(typeof value === 'string' ? parsed(value) : value) };
}

export const LNAME_ARRAY = namesArray('LNAME_ARRAY', 4000);
export const UNCL_ARRAY = namesArray('UNCL_ARRAY', 227);

const ARRAYS = [
  ['LNAME', LNAME_ARRAY],
  ['UNCL', UNCL_ARRAY],
] as const;

const work = () => import('../../src/modules/utility/names.js');
const fullName = varchar(1024);
const part = varchar(128);
const tablen = output(integer, 'The number of names.');

const canonicalize = defineProcedure({
  name: 'CANONICALIZE',
  summary: 'Gives a name in the spelling that Db2 would store.',
  example: '\'shop."Sales"\', ?, 100',
  transactions: 'own',
  signature: {
    name: input(fullName, 'Identifiers or names in double quotes, with dots between them.').required(),
    canon_name: output(
      fullName,
      'Unquoted parts are in upper case. One part has no quotes, and several each have them.',
    ),
    canon_len: input(integer, 'How many bytes of name to read.').notNull(),
  },
  run: async ({ name, canon_len }) => ({
    canon_name: name === null ? null : (await work()).canonicalize(name, canon_len),
  }),
});

const commaToTable = ARRAYS.map(([suffix, type]) =>
  defineProcedure({
    name: `COMMA_TO_TABLE_${suffix}`,
    summary: `Splits a list of names into an array of type ${type.name}.`,
    example: "'sales, shop.stock', ?, ?",
    transactions: 'own',
    signature: {
      list: input(longText, 'Names, which may have dots and quotes, with commas between them.').required(),
      tablen,
      tab: output(type, 'The names as they are written, counted from 1.'),
    },
    async run({ list }) {
      const tab = type.convert((await work()).splitNames(list ?? ''));
      return { tablen: tab.length, tab };
    },
  }),
);

const tableToComma = ARRAYS.map(([suffix, type]) =>
  defineProcedure({
    name: `TABLE_TO_COMMA_${suffix}`,
    summary: `Joins the names in an array of type ${type.name} with commas.`,
    example: 'NULL, ?, ?',
    transactions: 'own',
    signature: {
      tab: input(type, 'The names. Elements that are NULL are left out.').required(),
      tablen,
      list: output(longText, 'The list, or NULL if there are no names.'),
    },
    async run({ tab }) {
      const names = (tab ?? []).filter((name) => name !== null);
      return { tablen: names.length, list: names.length > 0 ? longText.convert(names.join(',')) : null };
    },
  }),
);

const nameTokenize = defineProcedure({
  name: 'NAME_TOKENIZE',
  summary: 'Splits a name into its parts, without looking it up.',
  example: "'shop.sales', ?, ?, ?, ?, ?",
  transactions: 'own',
  signature: {
    name: input(fullName, 'Text that starts with a[.b[.c]][@dblink].').notNull(),
    a: output(part, 'The first part: in upper case, or without its quotes.'),
    b: output(part, 'The second part, or NULL.'),
    c: output(part, 'The third part, or NULL.'),
    dblink: output(longText, 'What follows @, or NULL.'),
    nextpos: output(integer, 'The position of the last character that was read.'),
  },
  async run({ name }) {
    const { canonical, readObjectName } = await work();
    const { parts, dblink, nextpos } = readObjectName(name, { whole: false });
    const [a, b = null, c = null] = parts.map((each) => part.convert(canonical(each)));
    return { a, b, c, dblink, nextpos };
  },
});

const nameResolve = defineProcedure({
  name: 'NAME_RESOLVE',
  summary: 'Finds the object that a name means.',
  example: "'sales', 2, ?, ?, ?, ?, ?, ?",
  signature: {
    name: input(fullName, 'A name of the form [[a.]b.]c[@dblink].').notNull(),
    context: input(integer, '1 for a routine or module, 2 for a table, view or sequence, 3 for a trigger.').notNull(),
    schema: output(part, "The object's schema. That of a module is SYSIBMADM."),
    part1: output(part, 'The name of anything but a routine.'),
    part2: output(part, 'The name of a routine.'),
    dblink: output(part, 'What follows @. With one, nothing is looked up and both numbers are 0.'),
    part1_type: output(
      integer,
      '2 table, 4 view, 6 sequence, 7 procedure, 8 function, 9 module or its routine, 12 trigger.',
    ),
    object_number: output(bigint, "The object's number in the catalog, or NULL if it has none."),
  },
  run: async (args, context) =>
    (await import('../../src/modules/utility/objects.js')).resolveName(context, args.name, args.context),
});

export const nameRoutines = [canonicalize, ...commaToTable, ...tableToComma, nameTokenize, nameResolve];
