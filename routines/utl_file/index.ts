import { FILE_CONDITIONS, fileError } from '../../src/modules/files/conditions.js';
import { OpenFiles } from '../../src/modules/files/state.js';
import type { SessionContext } from '../../src/routine/context.js';
import { defineModule } from '../../src/routine/module.js';
import { defineFunction, defineProcedure } from '../../src/routine/procedure.js';
import { inOut, input, output } from '../../src/routine/signature.js';
import { boolean, integer, longText, varchar } from '../../src/routine/sql-types.js';
import { fcopy, fremove, frename, namedFile, once, operations } from './whole-files.js';

const MOST_NEW_LINES = 1_000_000;
const FILE_TYPE = { ...integer, name: 'FILE_TYPE' };

const file = input(FILE_TYPE, 'The handle that FOPEN gave.').required();
const buffer = input(longText, 'The text. NULL counts as none.').required();
const filesOf = ({ session }: SessionContext): OpenFiles => session.stateOf(OpenFiles);

const fopen = defineFunction({
  ...once,
  name: 'FOPEN',
  summary: 'Opens a text file, and gives its handle.',
  example: "'reports', 'today.csv', 'w'",
  signature: {
    ...namedFile,
    open_mode: input(varchar(10), 'r reads, w writes anew, and a appends.').notNull(),
    max_linesize: input(integer, 'The most bytes in a line without its end, from 1 to 32,672.').default(1024),
  },
  returns: FILE_TYPE,
  run: async (args, context) => (await operations()).openFile(context, args),
});

const isOpen = defineFunction({
  ...once,
  name: 'IS_OPEN',
  summary: 'Tells whether a handle is that of an open file.',
  example: '1',
  signature: { file },
  returns: boolean,
  run: async ({ file }, context) => filesOf(context).byHandle.has(file ?? 0),
});

const fclose = defineProcedure({
  ...once,
  name: 'FCLOSE',
  summary: 'Closes a file.',
  example: '1',
  signature: { file: inOut(FILE_TYPE, 'The handle, which becomes 0.').required() },
  async run({ file }, context) {
    await filesOf(context).close(file);
    return { file: 0 };
  },
});

const fcloseAll = defineProcedure({
  ...once,
  name: 'FCLOSE_ALL',
  summary: "Closes all the connection's files.",
  example: '',
  signature: {},
  run: (_, context) => filesOf(context).closeAll(),
});

const fflush = defineProcedure({
  ...once,
  name: 'FFLUSH',
  summary: 'Waits until all that was written to a file is on the disk.',
  example: '1',
  signature: { file },
  run: async ({ file }, context) => filesOf(context).get(file).flush(),
});

const getLine = defineProcedure({
  ...once,
  name: 'GET_LINE',
  summary: 'Reads the next line. After the last it raises NO_DATA_FOUND.',
  example: '1, ?',
  signature: { file, buffer: output(longText, 'The line, without its end.') },
  run: async ({ file }, context) => ({ buffer: await filesOf(context).get(file).readLine() }),
});

const write = async (context: SessionContext, handle: number | null, text: string): Promise<void> =>
  filesOf(context).get(handle).write(text);

const put = defineProcedure({
  ...once,
  name: 'PUT',
  summary: 'Writes text.',
  example: "1, 'Rows: '",
  signature: { file, buffer },
  run: ({ file, buffer }, context) => write(context, file, buffer ?? ''),
});

const putLine = defineProcedure({
  ...once,
  name: 'PUT_LINE',
  summary: 'Writes text, and ends the line.',
  example: "1, 'id,total'",
  signature: { file, buffer },
  run: ({ file, buffer }, context) => write(context, file, `${buffer ?? ''}\n`),
});

const newLine = defineProcedure({
  ...once,
  name: 'NEW_LINE',
  summary: 'Writes line ends.',
  example: '1, 2',
  signature: { file, lines: input(integer, 'How many, up to a million.').default(1) },
  async run({ file, lines }, context) {
    if (lines < 0 || lines > MOST_NEW_LINES)
      throw fileError('INVALID_OPERATION', `lines is ${lines}. Give 0 to a million.`);
    await write(context, file, '\n'.repeat(lines));
  },
});

const filler = (place: string) => input(varchar(1024), `The text for the ${place} %s. NULL counts as none.`);

const putf = defineProcedure({
  ...once,
  name: 'PUTF',
  summary: 'Writes text by a format.',
  example: "1, '%s has %s rows', 'sales', '120'",
  signature: {
    file,
    format: input(varchar(1024), 'Each %s takes the next argument, and \\n ends a line.').notNull(),
    arg1: filler('first'),
    arg2: filler('second'),
    arg3: filler('third'),
    arg4: filler('fourth'),
    arg5: filler('fifth'),
  },
  run({ file, format, arg1, arg2, arg3, arg4, arg5 }, context) {
    const rest = [arg1, arg2, arg3, arg4, arg5];
    return write(
      context,
      file,
      format.replace(/%s|\\n/g, (mark) => (mark === '%s' ? (rest.shift() ?? '') : '\n')),
    );
  },
});

export const utlFile = defineModule({
  name: 'UTL_FILE',
  property: 'files',
  yieldsToEngine: true,
  routines: [fopen, isOpen, fclose, fcloseAll, fflush, getLine, put, putLine, newLine, putf, fcopy, frename, fremove],
  state: OpenFiles,
  types: [FILE_TYPE],
  conditions: FILE_CONDITIONS,
  close: (context) => filesOf(context).closeAll(),
});
