import type { EspalierError } from '../../../base/errors.js';
import { StalePlanError } from '../errors.js';
import { int16, int32, string } from './bytes.js';
import type { WireFormat } from './frontend.js';

export interface FieldDescription {
  readonly name: string;
  readonly oid: number;
  /** Bytes in a value, or -1 if that varies. */
  readonly size: number;
  /** A numeric's precision and scale, or -1. */
  readonly modifier: number;
  readonly format: WireFormat;
}

/** Idle, in a transaction, or in one that has failed. */
export type TransactionStatus = 'I' | 'T' | 'E';

export type NoticeSeverity = 'INFO' | 'NOTICE' | 'WARNING';

function message(tag: string, parts: readonly Buffer[] = []): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(5, tag), ...parts]);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

function report(tag: string, severity: string, sqlstate: string, text: string, routine?: string): Buffer {
  const fields = [`S${severity}`, `V${severity}`, `C${sqlstate}`, `M${text}`, ...(routine ? [`R${routine}`] : []), ''];
  return message(tag, fields.map(string));
}

export const authenticationOk = message('R', [int32(0)]);
export const authenticationSasl = (mechanism: string): Buffer =>
  message('R', [int32(10), string(mechanism), string('')]);
export const authenticationSaslContinue = (data: string): Buffer => message('R', [int32(11), Buffer.from(data)]);
export const authenticationSaslFinal = (data: string): Buffer => message('R', [int32(12), Buffer.from(data)]);
export const backendKeyData = (key: Buffer): Buffer => message('K', [key]);
export const parameterStatus = (name: string, value: string): Buffer => message('S', [string(name), string(value)]);
export const readyForQuery = (status: TransactionStatus): Buffer => message('Z', [Buffer.from(status)]);
export const commandComplete = (tag: string): Buffer => message('C', [string(tag)]);
export const parseComplete = message('1');
export const bindComplete = message('2');
export const closeComplete = message('3');
export const noData = message('n');
export const portalSuspended = message('s');
export const emptyQueryResponse = message('I');
export const copyData = (data: Buffer): Buffer => message('d', [data]);
export const copyDone = message('c');

export function copyResponse(direction: 'in' | 'out', isBinary: boolean, columns: number): Buffer {
  const formats = Array<Buffer>(columns).fill(int16(Number(isBinary)));
  return message(direction === 'in' ? 'G' : 'H', [Buffer.of(Number(isBinary)), int16(columns), ...formats]);
}

/** Says that 3.0 is the latest version served, and which protocol options are unknown. */
export function negotiateProtocolVersion(unknownOptions: readonly string[]): Buffer {
  return message('v', [int32(3 << 16), int32(unknownOptions.length), ...unknownOptions.map(string)]);
}

export function errorResponse(severity: 'ERROR' | 'FATAL', error: EspalierError): Buffer {
  return report(
    'E',
    severity,
    error.sqlstate,
    error.message,
    error instanceof StalePlanError ? error.routine : undefined,
  );
}

export function noticeResponse(severity: NoticeSeverity, text: string): Buffer {
  return report('N', severity, severity === 'WARNING' ? '01000' : '00000', text);
}

export function parameterDescription(oids: readonly number[]): Buffer {
  return message('t', [int16(oids.length), ...oids.map(int32)]);
}

export function rowDescription(fields: readonly FieldDescription[]): Buffer {
  const noTable = Buffer.alloc(6);
  const parts = fields.flatMap(({ name, oid, size, modifier, format }) => [
    string(name),
    noTable,
    int32(oid),
    int16(size),
    int32(modifier),
    int16(format === 'binary' ? 1 : 0),
  ]);
  return message('T', [int16(fields.length), ...parts]);
}

/** Written in place, since a result has one of these for each row. */
export function dataRow(values: readonly (string | Buffer | null)[]): Buffer {
  const size = values.reduce((sum, value) => sum + 4 + (value === null ? 0 : Buffer.byteLength(value)), 7);
  const bytes = Buffer.allocUnsafe(size);
  bytes.write('D');
  bytes.writeInt32BE(size - 1, 1);
  let at = bytes.writeUInt16BE(values.length, 5);
  for (const value of values) {
    const length =
      value === null ? -1 : typeof value === 'string' ? bytes.write(value, at + 4) : value.copy(bytes, at + 4);
    at = bytes.writeInt32BE(length, at) + Math.max(0, length);
  }
  return bytes;
}
