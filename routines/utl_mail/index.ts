import type { MailArguments } from '../../src/modules/mail/message.js';
import type { SessionContext } from '../../src/routine/context.js';
import { defineModule } from '../../src/routine/module.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { binary, boolean, integer, longText, varchar } from '../../src/routine/sql-types.js';

const PLAIN_TEXT = 'text/plain; charset=us-ascii';
const EXAMPLE = "'db@example.com', 'ann@example.com', NULL, NULL, 'Nightly run', 'All went well.'";

/** A message must not be sent again after a write conflict. */
const sending = {
  transactions: 'own',
  run: async (args: MailArguments, context: SessionContext) =>
    (await import('../../src/modules/mail/send.js')).sendMail(args, context),
} as const;

const message = {
  sender: input(varchar(256), "The sender's address.").notNull(),
  recipients: input(longText, 'Addresses, with commas between.').required(),
  cc: input(longText, 'Addresses that get a copy, or NULL.').required(),
  bcc: input(longText, 'Addresses that get a copy unseen by the others, or NULL.').required(),
  subject: input(longText, 'The subject. Line breaks become spaces.').required(),
  message: input(longText, 'The body.').required(),
  mime_type: input(varchar(1024), "The body's type. Text that its charset cannot hold goes as UTF-8.").default(
    PLAIN_TEXT,
  ),
  priority: input(integer, 'From 1, the highest, to 5.').default(3),
};

const attachedAs = (type: string) => ({
  att_inline: input(boolean, 'Whether a reader should show the attachment within the message.').default(true),
  att_mime_type: input(varchar(1024), "The attachment's type.").default(type),
  att_filename: input(varchar(512), 'The name to offer for the attachment. No file is read.'),
});

const send = defineProcedure({
  ...sending,
  name: 'SEND',
  summary: 'Sends a message.',
  example: EXAMPLE,
  signature: message,
});

const sendAttachRaw = defineProcedure({
  ...sending,
  name: 'SEND_ATTACH_RAW',
  summary: 'Sends a message with a binary attachment.',
  example: `${EXAMPLE}, attachment => 'bytes', att_filename => 'run.bin'`,
  signature: {
    ...message,
    attachment: input(binary(10 * 2 ** 20), 'The bytes to attach.').notNull(),
    ...attachedAs('application/octet'),
  },
});

const sendAttachVarchar2 = defineProcedure({
  ...sending,
  name: 'SEND_ATTACH_VARCHAR2',
  summary: 'Sends a message with a text attachment.',
  example: `${EXAMPLE}, attachment => 'id,total', att_filename => 'run.csv'`,
  signature: {
    ...message,
    attachment: input(varchar(32_000), 'The text to attach.').notNull(),
    ...attachedAs(PLAIN_TEXT),
  },
});

export const utlMail = defineModule({
  name: 'UTL_MAIL',
  property: 'mail',
  yieldsToEngine: true,
  routines: [send, sendAttachRaw, sendAttachVarchar2],
});
