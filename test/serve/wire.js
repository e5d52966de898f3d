// The client's side of the protocol, written from PostgreSQL's manual and sharing no code with the server.

export const int16 = (value) => Buffer.of(value >> 8, value);
export const int32 = (value) => Buffer.of(value >> 24, value >> 16, value >> 8, value);
export const text = (value) => Buffer.from(`${value}\0`);
const list = (items, write) => Buffer.concat([int16(items.length), ...items.map(write)]);
const value = (item) =>
  item === null ? int32(-1) : Buffer.concat([int32(Buffer.byteLength(item)), Buffer.from(item)]);

export function message(tag, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(tag), int32(body.length + 4), body]);
}

export const startup = (version, parameters) =>
  message('', int32(version), ...Object.entries(parameters).flat().map(text), text(''));
export const sslRequest = message('', int32(80877103));
export const cancelRequest = (processID, secretKey) => message('', int32(80877102), int32(processID), int32(secretKey));
export const query = (sql) => message('Q', text(sql));
export const parse = (sql, name = '', oids = []) => message('P', text(name), text(sql), list(oids, int32));
export const bind = ({ portal = '', statement = '', formats = [], values = [], results = [] } = {}) =>
  message('B', text(portal), text(statement), list(formats, int16), list(values, value), list(results, int16));
export const describe = (kind, name = '') => message('D', Buffer.from(kind), text(name));
export const close = (kind, name = '') => message('C', Buffer.from(kind), text(name));
export const execute = (portal = '', mostRows = 0) => message('E', text(portal), int32(mostRows));
export const flush = message('H');
export const sync = message('S');

/** What a driver sends for one statement of a pipeline. */
export const run = (sql) => Buffer.concat([parse(sql), bind(), describe('P'), execute()]);

function readEach(body, read) {
  const place = { at: 2 };
  return Array.from({ length: body.readInt16BE() }, (_, index) => read(place, index));
}

const field = (body, code) =>
  body
    .toString()
    .split('\0')
    .find((part) => part[0] === code)
    .slice(1);

const READERS = {
  1: () => 'ParseComplete',
  2: () => 'BindComplete',
  3: () => 'CloseComplete',
  n: () => 'NoData',
  s: () => 'PortalSuspended',
  I: () => 'EmptyQuery',
  R: (body) => `Authentication ${body.readInt32BE()}`,
  v: (body) => `Negotiate ${body.readInt32BE().toString(16)} ${body.toString('utf8', 8, body.length - 1)}`,
  S: (body) => `Status ${body.toString().slice(0, -1).replace('\0', '=')}`,
  C: (body) => `Complete ${body.toString().slice(0, -1)}`,
  Z: (body) => `Ready ${body}`,
  E: (body) => `${field(body, 'S')} ${field(body, 'C')}`,
  N: (body) => `${field(body, 'S')} ${field(body, 'M')}`,
  t: (body) => `Parameters ${readEach(body, (_, index) => body.readInt32BE(2 + 4 * index))}`,
  T: (body) =>
    `Columns ${readEach(body, (place) => {
      const [start, end] = [place.at, body.indexOf(0, place.at)];
      place.at = end + 19;
      return `${body.toString('utf8', start, end)}:${body.readInt32BE(end + 7)}`;
    })}`,
  D: (body) =>
    `Row ${readEach(body, (place) => {
      const [start, length] = [place.at + 4, body.readInt32BE(place.at)];
      place.at = start + Math.max(0, length);
      return length < 0 ? 'NULL' : body.toString('latin1', start, place.at);
    })}`,
};

/** Sends messages, and reads the server's as short lines. */
export class Wire {
  #bytes = Buffer.alloc(0);
  #wake = () => {};

  constructor(socket) {
    this.socket = socket;
    socket.on('error', () => {}).on('close', () => this.#wake());
    socket.on('data', (chunk) => {
      this.#bytes = Buffer.concat([this.#bytes, chunk]);
      this.#wake();
    });
  }

  send(...messages) {
    this.socket.write(Buffer.concat(messages));
    return this;
  }

  /** The lines up to one that matches, or up to `closed`. */
  async until(last = /^Ready/) {
    const lines = [];
    do lines.push(await this.#next());
    while (!last.test(lines.at(-1)) && lines.at(-1) !== 'closed');
    return lines;
  }

  /** The answer to these messages, without notices of progress. */
  async ask(...messages) {
    return (await this.send(...messages).until()).filter((line) => !line.startsWith('NOTICE'));
  }

  async #next() {
    while (this.#bytes.length < 5 || this.#bytes.length <= this.#bytes.readInt32BE(1)) {
      if (this.socket.destroyed) return 'closed';
      await new Promise((resolve) => {
        this.#wake = resolve;
      });
    }
    const whole = this.#bytes.subarray(0, this.#bytes.readInt32BE(1) + 1);
    this.#bytes = this.#bytes.subarray(whole.length);
    return READERS[String.fromCharCode(whole[0])](whole.subarray(5));
  }
}
