import { blobText } from '../../src/engines/blobs.js';
import { BLOB } from '../../src/engines/types.js';
import { ITEM_CODES, type ItemKind, MessageBuffers } from '../../src/modules/pipes/buffers.js';
import { defineModule } from '../../src/routine/module.js';
import { defineFunction, defineProcedure } from '../../src/routine/procedure.js';
import { runByServer } from '../../src/routine/remote.js';
import { input, output } from '../../src/routine/signature.js';
import {
  anyValue,
  bigint,
  binary,
  boolean,
  date,
  double,
  integer,
  type SqlType,
  varchar,
} from '../../src/routine/sql-types.js';

const pipes = () => import('../../src/modules/pipes/pipes.js');
const items = () => import('../../src/modules/pipes/items.js');

/** A wait must see what others commit meanwhile. */
const own = { transactions: 'own' } as const;

const pipename = input(varchar(128), "The pipe's name. Its case counts.").notNull();
const timeout = input(double, 'The most seconds to wait.').default(86_400_000);
const maxpipesize = input(integer, 'How many bytes the pipe holds. A pipe never shrinks.').default(8192);

const createPipe = defineFunction({
  ...own,
  name: 'CREATE_PIPE',
  summary: 'Makes a pipe that lasts until REMOVE_PIPE, and gives 0.',
  example: "'orders'",
  signature: { pipename, maxpipesize, private: input(boolean, 'Whether it admits only its creator.').default(true) },
  returns: integer,
  run: async (args, context) => (await pipes()).create(context, args.pipename, args.maxpipesize, args.private),
});

const packMessage = defineFunction({
  ...own,
  name: 'PACK_MESSAGE',
  summary: 'Adds an item to the message that is being packed, and gives 0.',
  example: "'ready'",
  signature: { item: input(anyValue, 'A number, a date, or text of up to 4,096 characters.').required() },
  returns: integer,
  run: async ({ item }, context) => (await items()).pack(context, item ?? { value: null }).then(() => 0),
});

const packMessageRaw = defineProcedure({
  ...own,
  name: 'PACK_MESSAGE_RAW',
  summary: 'Adds bytes to the message that is being packed.',
  example: "BLOB('ready')",
  signature: { item: input(binary(4096), 'The bytes.').required() },
  run: async ({ item }, context) => (await items()).pack(context, { value: item && blobText(item), type: BLOB }),
});

const resetBuffer = defineProcedure({
  ...own,
  name: 'RESET_BUFFER',
  summary: 'Discards the items that have been packed.',
  example: '',
  signature: {},
  run: async (_, context) => (await (await items()).buffersOf(context)).reset(),
});

const sendMessage = defineFunction({
  ...own,
  name: 'SEND_MESSAGE',
  summary: 'Sends the packed items as one message. Gives 0, or 1 if the pipe stayed full.',
  example: "'orders', 10",
  signature: { pipename, timeout, maxpipesize },
  returns: integer,
  run: async (args, context) => (await pipes()).send(context, args.pipename, args.timeout, args.maxpipesize),
});

const receiveMessage = defineFunction({
  ...own,
  name: 'RECEIVE_MESSAGE',
  summary: 'Takes the oldest message of a pipe, to be unpacked. Gives 0, or 1 if none came.',
  example: "'orders', 10",
  signature: { pipename, timeout },
  returns: integer,
  run: async (args, context) => (await pipes()).receive(context, args.pipename, args.timeout),
});

const nextItemType = defineFunction({
  ...own,
  name: 'NEXT_ITEM_TYPE',
  summary:
    'Gives the type of the next item to unpack: 0 for none, 6 for a number, 9 for text, 12 for a date or 23 for bytes.',
  example: '',
  signature: {},
  returns: integer,
  async run(_, context) {
    const item = (await (await items()).buffersOf(context)).received.at(0);
    return item ? ITEM_CODES[item.kind] : 0;
  },
});

const unpacker = <const Name extends string, Held>(
  name: Name,
  type: SqlType<Held, unknown>,
  what: string,
  kind?: ItemKind,
) =>
  defineProcedure({
    ...own,
    name,
    summary: `Takes the next item of the received message, ${what}.`,
    example: '?',
    signature: { item: output(type, 'The item.') },
    run: async (_, context) => ({ item: await (await items()).unpack(context, type, kind) }) as never,
  });

const purge = defineProcedure({
  ...own,
  name: 'PURGE',
  summary: 'Discards the messages in a pipe.',
  example: "'orders'",
  signature: { pipename },
  run: async (args, context) => (await pipes()).purge(context, args.pipename),
});

const removePipe = defineFunction({
  ...own,
  name: 'REMOVE_PIPE',
  summary: "Drops a pipe and its messages. Gives 0, even if there is none, or NULL if it is another user's.",
  example: "'orders'",
  signature: { pipename },
  returns: integer,
  run: async (args, context) => (await pipes()).remove(context, args.pipename),
});

const uniqueSessionName = defineFunction({
  ...own,
  name: 'UNIQUE_SESSION_NAME',
  summary: 'Gives a name that is the same throughout this connection, and that no other has.',
  example: '',
  signature: {},
  returns: varchar(128),
  run: async (_, context) => (await (await items()).buffersOf(context)).uniqueName,
});

export const dbmsPipe = defineModule({
  name: 'DBMS_PIPE',
  property: 'pipes',
  routines: runByServer('DBMS_PIPE', [
    createPipe,
    packMessage,
    packMessageRaw,
    resetBuffer,
    sendMessage,
    receiveMessage,
    nextItemType,
    unpacker('UNPACK_MESSAGE', anyValue, 'whatever its type'),
    unpacker('UNPACK_MESSAGE_NUMBER', double, 'which must be a number', 'number'),
    unpacker('UNPACK_MESSAGE_INT', bigint, 'which must be a whole number', 'number'),
    unpacker('UNPACK_MESSAGE_CHAR', varchar(4096), 'which must be text', 'text'),
    unpacker('UNPACK_MESSAGE_DATE', date, 'which must be a date', 'date'),
    unpacker('UNPACK_MESSAGE_RAW', binary(4096), 'which must be bytes', 'bytes'),
    purge,
    removePipe,
    uniqueSessionName,
  ]),
  yieldsToEngine: true,
  onlyCoordinates: true,
  state: MessageBuffers,
});
