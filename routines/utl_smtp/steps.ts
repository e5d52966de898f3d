// What the routines of UTL_SMTP share: a connection first, and the server's reply last.
import type { SmtpHandle, SmtpTurn } from '../../src/modules/mail/smtp.js';
import type { SmtpReply } from '../../src/modules/mail/smtp-link.js';
import type { Procedure, ProcedureContext } from '../../src/routine/procedure.js';
import { type InValues, inOut, output, type Signature } from '../../src/routine/signature.js';
import { integer, record, recordsOf, varchar } from '../../src/routine/sql-types.js';

export const smtp = () => import('../../src/modules/mail/smtp.js');

const REPLY_FIELDS = { code: integer, text: varchar(508) };
export const REPLY = record('REPLY', REPLY_FIELDS);
export const REPLIES = recordsOf('REPLIES', REPLY_FIELDS);
export const CONNECTION = record('CONNECTION', {
  host: varchar(255),
  port: integer,
  tx_timeout: integer,
  private_hndl: integer,
});

export const c = inOut(CONNECTION, 'What OPEN_CONNECTION gave.').required();
export const reply = output(REPLY, "The last line of the server's reply.");
export const replies = output(REPLIES, "The lines of the server's reply.");

interface SmtpStep<Name, Declared extends Signature> {
  readonly name: Name;
  readonly summary: string;
  readonly example: string;
  readonly signature: Declared;
  send(turn: SmtpTurn, args: InValues<Declared>): Promise<SmtpReply[]>;
}

/** A refusal is an error, unless the caller takes the reply: as a function's value, or in its OUT parameter. */
export function defineStep<const Name extends string, Declared extends Signature>({
  send,
  ...heading
}: SmtpStep<Name, Declared>): Procedure<Name, Declared, undefined> {
  const form = (takesReply: (context: ProcedureContext) => boolean): Procedure<Name, Declared, undefined> => ({
    ...heading,
    transactions: 'own',
    callable: 'both',
    async run(args, context) {
      const { SmtpTurn, lastOf, requireAccepted } = await smtp();
      const lines = await send(new SmtpTurn(context, args.c as SmtpHandle | null), args as InValues<Declared>);
      if (!takesReply(context)) requireAccepted(lines);
      return { c: args.c, reply: lastOf(lines), replies: lines };
    },
  });
  return { ...form(({ given }) => given.has('reply') || given.has('replies')), asFunction: form(() => true) };
}
