import { ConnectionAliases } from '../../src/modules/files/state.js';
import { defineModule } from '../../src/routine/module.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { varchar } from '../../src/routine/sql-types.js';

const directories = () => import('../../src/modules/files/directories.js');

const alias = input(varchar(128), 'The name that UTL_FILE knows the folder by. Case matters.').notNull();
const path = input(varchar(1024), 'A folder within the allowed one, from which a relative path starts.').notNull();

const createDirectory = defineProcedure({
  name: 'CREATE_DIRECTORY',
  summary: 'Gives a folder an alias. It does not make the folder.',
  example: "'reports', 'nightly'",
  signature: { alias, path },
  run: async (args, context) => (await directories()).createDirectory(context, args, { replace: false }),
});

const createOrReplaceDirectory = defineProcedure({
  name: 'CREATE_OR_REPLACE_DIRECTORY',
  summary: 'Gives a folder an alias, which may exist already.',
  example: "'reports', 'nightly'",
  signature: { alias, path },
  run: async (args, context) => (await directories()).createDirectory(context, args, { replace: true }),
});

const dropDirectory = defineProcedure({
  name: 'DROP_DIRECTORY',
  summary: 'Removes an alias, and leaves its folder alone.',
  example: "'reports'",
  signature: { alias },
  run: async ({ alias }, context) => (await directories()).dropDirectory(context, alias),
});

const getDirectoryPath = defineProcedure({
  name: 'GET_DIRECTORY_PATH',
  summary: "Looks up an alias's folder.",
  example: "'reports', ?",
  signature: { alias, path: output(varchar(1024), 'The path, as it was given.') },
  run: async ({ alias }, context) => ({ path: await (await directories()).directoryPath(context, alias) }),
});

export const utlDir = defineModule({
  name: 'UTL_DIR',
  property: 'directories',
  yieldsToEngine: true,
  routines: [createDirectory, createOrReplaceDirectory, dropDirectory, getDirectoryPath],
  state: ConnectionAliases,
});
