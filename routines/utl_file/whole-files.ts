import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { boolean, integer, varchar } from '../../src/routine/sql-types.js';

export const operations = () => import('../../src/modules/files/operations.js');

/** A file is no part of a transaction, so nothing may be done to it twice after a write conflict. */
export const once = { transactions: 'own' } as const;

export const namedFile = {
  location: input(varchar(128), "The alias of the file's folder, from UTL_DIR.").notNull(),
  filename: input(varchar(255), "The file's name.").notNull(),
};

const destination = {
  dest_dir: input(varchar(128), "The alias of the new file's folder.").notNull(),
  dest_file: input(varchar(255), "The new file's name.").notNull(),
};

export const fcopy = defineProcedure({
  ...once,
  name: 'FCOPY',
  summary: 'Copies the lines of a file to another, which it replaces.',
  example: "'reports', 'today.csv', 'reports', 'top.csv', 1, 10",
  signature: {
    ...namedFile,
    ...destination,
    start_line: input(integer, 'The first line to copy, counted from 1.').default(1),
    end_line: input(integer, 'The last line to copy, or NULL for all the rest.'),
  },
  run: async (args, context) => (await operations()).copyFile(context, args),
});

export const frename = defineProcedure({
  ...once,
  name: 'FRENAME',
  summary: 'Renames or moves a file.',
  example: "'reports', 'today.csv', 'reports', 'yesterday.csv', 1",
  signature: {
    ...namedFile,
    ...destination,
    replace: input(boolean, '1 or TRUE replaces a file that has the new name.').default(false).alias('overwrite'),
  },
  run: async (args, context) => (await operations()).renameFile(context, args),
});

export const fremove = defineProcedure({
  ...once,
  name: 'FREMOVE',
  summary: 'Deletes a file.',
  example: "'reports', 'yesterday.csv'",
  signature: namedFile,
  run: async (args, context) => (await operations()).removeFile(context, args),
});
