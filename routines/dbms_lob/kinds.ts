import type { Lob } from '../../src/modules/lob/contents.js';
import { LONGEST_BUFFER, LONGEST_LOB } from '../../src/modules/lob/limits.js';
import { binary, clob, type SqlType, varchar } from '../../src/routine/sql-types.js';

export const contents = () => import('../../src/modules/lob/contents.js');

/** What differs between the routines for a BLOB and those for a CLOB. */
export interface LobKind<Suffix extends string, Held extends Lob, Input> {
  readonly suffix: Suffix;
  readonly lob: SqlType<Held, Input>;
  readonly buffer: SqlType<Held, Input>;
  readonly empty: Held;
  readonly units: string;
  readonly blanks: string;
  /** A literal for examples. */
  readonly sample: string;
}

export const BYTES: LobKind<'BLOB', Buffer, string | Uint8Array> = {
  suffix: 'BLOB',
  lob: binary(LONGEST_LOB),
  buffer: binary(LONGEST_BUFFER),
  empty: Buffer.alloc(0),
  units: 'bytes',
  blanks: 'zero bytes',
  sample: "bx'0A0B0C'",
};

export const TEXT: LobKind<'CLOB', string, string> = {
  suffix: 'CLOB',
  lob: clob(LONGEST_LOB),
  buffer: varchar(LONGEST_BUFFER),
  empty: '',
  units: 'characters',
  blanks: 'spaces',
  sample: "'abc'",
};
