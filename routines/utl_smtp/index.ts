import { MAIL_CONDITIONS } from '../../src/modules/mail/conditions.js';
import type { SmtpHandle } from '../../src/modules/mail/smtp.js';
import { SmtpLinks } from '../../src/modules/mail/state.js';
import { SMTP_PORT } from '../../src/routine/allowances.js';
import type { SessionContext } from '../../src/routine/context.js';
import { defineModule } from '../../src/routine/module.js';
import { defineFunction, defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { binary, integer, longText, varchar } from '../../src/routine/sql-types.js';
import { CONNECTION, c, defineStep, REPLIES, REPLY, replies, reply, smtp } from './steps.js';

const host = input(varchar(255), 'The server, spelt as the operator allowed it.').notNull();
const port = input(integer, "The server's port.").default(SMTP_PORT);
const tx_timeout = input(integer, 'The seconds to wait for the server at each step. 0 is no wait, and NULL no limit.');
const domain = input(varchar(255), "The sender's domain.").notNull();
const recipient = input(varchar(256), 'One address.').notNull();
const parameters = input(longText, 'Further parameters of the command, as key=value.');
const anyCommand = {
  cmd: input(varchar(510), 'The command. STARTTLS and BDAT are refused.').notNull(),
  arg: input(longText, 'What follows it.'),
};

const opening = {
  name: 'OPEN_CONNECTION',
  summary: 'Connects to a mail server. As a function it takes host, port and tx_timeout, and gives the connection.',
  example: "'localhost', 25, @c, 10",
  transactions: 'own',
} as const;

const openConnection = defineProcedure({
  ...opening,
  signature: { host, port, connection: output(CONNECTION, 'The connection.').alias('c'), tx_timeout, reply },
  run: async (args, context) => (await smtp()).openConnection(context, args),
  asFunction: defineFunction({
    ...opening,
    signature: { host, port, tx_timeout },
    returns: CONNECTION,
    run: async (args, context) => (await (await smtp()).openConnection(context, args)).connection,
  }),
});

const writing = {
  transactions: 'own',
  async run({ c, data }: { c: SmtpHandle | null; data: Buffer | string | null }, context: SessionContext) {
    await new (await smtp()).SmtpTurn(context, c).write(data);
    return { c };
  },
} as const;

const routines = [
  openConnection,
  defineStep({
    name: 'HELO',
    summary: 'Greets the server.',
    example: "@c, 'example.com'",
    signature: { c, domain, reply },
    send: (turn, { domain }) => turn.send('HELO', { domain }),
  }),
  defineStep({
    name: 'EHLO',
    summary: 'Greets the server, which lists its extensions.',
    example: "@c, 'example.com', ?",
    signature: { c, domain, replies },
    send: (turn, { domain }) => turn.send('EHLO', { domain }),
  }),
  defineStep({
    name: 'MAIL',
    summary: 'Starts a message from a sender.',
    example: "@c, 'db@example.com'",
    signature: { c, sender: input(varchar(256), "The sender's address.").notNull(), parameters, reply },
    send: (turn, { sender, parameters }) => turn.sendPath('MAIL FROM', 'sender', sender, parameters),
  }),
  defineStep({
    name: 'RCPT',
    summary: 'Adds a recipient.',
    example: "@c, 'ann@example.com'",
    signature: { c, recipient, parameters, reply },
    send: (turn, { recipient, parameters }) => turn.sendPath('RCPT TO', 'recipient', recipient, parameters),
  }),
  defineStep({
    name: 'DATA',
    summary: 'Sends a whole message, and ends it.',
    example: "@c, 'Subject: All went well'",
    signature: { c, body: input(varchar(32_000), 'The headers, an empty line, and the text.').required(), reply },
    send: (turn, { body }) => turn.sendBody(body),
  }),
  defineStep({
    name: 'OPEN_DATA',
    summary: 'Sends DATA, so that a message can be written in pieces.',
    example: '@c',
    signature: { c: input(CONNECTION, c.help).required(), reply },
    send: (turn) => turn.send('DATA'),
  }),
  defineProcedure({
    ...writing,
    name: 'WRITE_DATA',
    summary: 'Adds text to the open message.',
    example: "@c, 'Subject: All went well'",
    signature: { c, data: input(varchar(32_000), 'The text, which is sent as UTF-8.').required() },
  }),
  defineProcedure({
    ...writing,
    name: 'WRITE_RAW_DATA',
    summary: 'Adds bytes to the open message.',
    example: '@c, @bytes',
    signature: { c, data: input(binary(15 * 2 ** 20), 'The bytes. Line ends among them become CR LF.').required() },
  }),
  defineStep({
    name: 'CLOSE_DATA',
    summary: 'Ends the open message.',
    example: '@c',
    signature: { c, reply },
    send: (turn) => turn.endBody(),
  }),
  defineStep({
    name: 'COMMAND',
    summary: 'Sends any command.',
    example: "@c, 'NOOP', NULL, ?",
    signature: { c, ...anyCommand, reply },
    send: (turn, { cmd, arg }) => turn.sendAny(cmd, arg),
  }),
  defineStep({
    name: 'COMMAND_REPLIES',
    summary: 'Sends any command, and gives every line of the reply.',
    example: "@c, 'EHLO', 'example.com', ?",
    signature: { c, ...anyCommand, replies },
    send: (turn, { cmd, arg }) => turn.sendAny(cmd, arg),
  }),
  defineStep({
    name: 'HELP',
    summary: 'Asks the server for its help.',
    example: '@c, NULL, ?',
    signature: { c, command: input(varchar(510), 'The command to ask about.'), replies },
    send: (turn, { command }) => turn.send('HELP', { command }),
  }),
  defineStep({
    name: 'VRFY',
    summary: 'Asks the server whether it knows an address.',
    example: "@c, 'ann@example.com', ?",
    signature: { c, recipient, reply },
    send: (turn, { recipient }) => turn.send('VRFY', { recipient }),
  }),
  defineStep({
    name: 'NOOP',
    summary: 'Asks the server for a reply, and nothing else.',
    example: '@c',
    signature: { c, reply },
    send: (turn) => turn.send('NOOP'),
  }),
  defineStep({
    name: 'RSET',
    summary: 'Makes the server forget the sender and the recipients.',
    example: '@c',
    signature: { c, reply },
    send: (turn) => turn.send('RSET'),
  }),
  defineStep({
    name: 'QUIT',
    summary: 'Ends the conversation, and disconnects.',
    example: '@c',
    signature: { c, reply },
    send: (turn) => turn.quit(),
  }),
] as const;

export const utlSmtp = defineModule({
  name: 'UTL_SMTP',
  property: 'smtp',
  yieldsToEngine: true,
  routines,
  state: SmtpLinks,
  types: [CONNECTION, REPLY, REPLIES],
  conditions: MAIL_CONDITIONS,
  close: async ({ session }) => session.stateOf(SmtpLinks).closeAll(),
});
