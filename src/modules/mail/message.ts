// The arguments of UTL_MAIL as a message. Nothing that a caller wrote becomes a header of its own.
import iconv from 'iconv-lite';
import type { SendMailOptions } from 'nodemailer';
import parseAddresses from 'nodemailer/lib/addressparser';
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { oneLine } from './conditions.js';

const ADDRESS = /^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+$/;
const MIME_TYPE = /^(?!multipart\/)[\w.+-]+\/[\w.+-]+( *; *[\w-]+=([\w.+:-]+|"[\w .+:/-]*"))*$/i;
const CHARSET = / *; *charset="?([^";]*)"?/i;

export interface MailArguments {
  readonly sender: string;
  readonly recipients: string | null;
  readonly cc: string | null;
  readonly bcc: string | null;
  readonly subject: string | null;
  readonly message: string | null;
  readonly mime_type: string;
  readonly priority: number;
  readonly attachment?: Buffer | string;
  readonly att_inline?: boolean;
  readonly att_mime_type?: string;
  readonly att_filename?: string | null;
}

const invalid = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', message);

export function composeMessage(args: MailArguments): SendMailOptions {
  const { attachment, att_inline, att_mime_type = '', att_filename, priority } = args;
  const [senders, to, cc, bcc] = (['sender', 'recipients', 'cc', 'bcc'] as const).map((key) =>
    addressesIn(key, args[key] ?? ''),
  );
  if (senders.length !== 1) throw invalid('sender must be one address.');
  if (to.length + cc.length + bcc.length === 0) throw invalid('Give an address in recipients, cc or bcc.');
  if (priority < 1 || priority > 5) throw invalid(`priority is ${priority}. Give 1, the highest, to 5.`);
  const attachments = (attachment === undefined ? [] : [attachment]).map((content) => ({
    ...partOf('att_mime_type', att_mime_type, content),
    filename: att_filename ? oneLine('att_filename', att_filename) : (false as const),
    contentDisposition: att_inline ? ('inline' as const) : ('attachment' as const),
    contentTransferEncoding: 'base64' as const,
  }));
  return {
    from: senders[0],
    to,
    cc,
    bcc,
    // Not refused, since a subject is often made from an error's message.
    subject: (args.subject ?? '').replace(/\p{Cc}+/gu, ' '),
    headers: { 'X-Priority': String(priority) },
    alternatives: [partOf('mime_type', args.mime_type, (args.message ?? '').replace(/\r\n?|\n/g, '\r\n'))],
    attachments,
  };
}

function addressesIn(key: string, list: string): { name: string; address: string }[] {
  return parseAddresses(oneLine(key, list), { flatten: true }).map(({ name, address = '' }) => {
    // The parser takes a second address with no comma before it for a name, and its owner would get nothing.
    if (ADDRESS.test(address) && (!name.includes('@') || list.includes(`<${address}>`))) return { name, address };
    throw invalid(`${key}: Expected addresses such as ann@example.com, with commas between, not ${shorten(list)}.`);
  });
}

function partOf(key: string, type: string, content: Buffer | string): { contentType: string; content: Buffer } {
  const contentType = type.trim();
  if (!MIME_TYPE.test(contentType)) throw invalid(`${key}: Expected a single part's type, such as text/html.`);
  if (typeof content !== 'string') return { contentType, content };
  const charset = CHARSET.exec(contentType)?.[1] ?? '';
  if (charset !== '' && !iconv.encodingExists(charset)) throw invalid(`${key}: The charset ${charset} is not known.`);
  const encoded = charset === '' ? undefined : iconv.encode(content, charset);
  if (encoded && iconv.decode(encoded, charset) === content) return { contentType, content: encoded };
  // The default is US-ASCII, and no character is to be lost to it.
  return { contentType: `${contentType.replace(CHARSET, '')}; charset=utf-8`, content: Buffer.from(content) };
}
