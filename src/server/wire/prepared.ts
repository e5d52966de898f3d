import { EspalierError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import type { BoundValue, Column } from '../../engines/types.js';
import { tokenize } from '../../sql/tokens.js';
import { notSupported, refusal } from './errors.js';
import { utf8 } from './protocol/bytes.js';
import { formatsFor, type MessageOf } from './protocol/frontend.js';
import type { ClientSession } from './session/client-session.js';
import { withListsSpelledOut } from './session/lists.js';
import { readParameter } from './values/parameters.js';
import { engineTypeOf, wireTypeOf, wireTypeWithOid } from './values/wire-types.js';

/** The protocol counts parameters in 16 bits. */
const MOST_PARAMETERS = 65_535;
const UNSPECIFIED = 0;
const UNKNOWN = 705;

/** Text that the engine would read otherwise than PostgreSQL does: arrays, bytea, and times with a zone or an era. */
const DEPENDS_ON_TYPE = /^(\{|\\x|\d+-\d\d-\d\d.*(Z|[+-][\d:]+|BC)$)/;

/** A statement with its values, ready to run. */
export interface BoundStatement {
  readonly sql: string;
  readonly parameters: readonly BoundValue[];
}

/** A statement from a Parse message. The engine sees it only when it is described or run. */
export class PreparedStatement {
  readonly sql: string;
  /** The type of each parameter, which `describe` completes. */
  oids: readonly number[];
  /** The columns that the client last heard of. It may count on them without asking again. */
  promised: readonly Column[] | undefined;

  constructor(
    private readonly session: ClientSession,
    { sql, oids }: MessageOf<'Parse'>,
  ) {
    const statements = session.split(sql);
    if (statements.length > 1) throw new EspalierError('SYNTAX_ERROR', 'Only one statement can be prepared at a time.');
    this.sql = statements[0] ?? '';
    let count = oids.length;
    for (const { text } of tokenize(this.sql)) if (/^\$\d+$/.test(text)) count = Math.max(count, Number(text.slice(1)));
    enforceLimit(count, MOST_PARAMETERS, 'parameters', 'Number them from $1.');
    this.oids = Array.from({ length: count }, (_, index) =>
      oids[index] === UNKNOWN ? UNSPECIFIED : (oids[index] ?? UNSPECIFIED),
    );
  }

  async describe(signal: AbortSignal): Promise<readonly Column[]> {
    const { oids, columns } = await this.infer(this.sql, signal);
    this.oids = oids;
    this.promised = columns;
    return columns;
  }

  async bind({ values, formats: given }: MessageOf<'Bind'>, signal: AbortSignal): Promise<BoundStatement> {
    if (values.length !== this.oids.length) {
      throw refusal(
        'protocolViolation',
        `Bind gives ${values.length} values, but the statement takes ${this.oids.length}.`,
      );
    }
    const formats = formatsFor(values.length, given);
    const untypedText = values.map((value, at) =>
      value && this.oids[at] === UNSPECIFIED && formats[at] === 'text' ? utf8(value) : undefined,
    );
    const { sql, added, spelledOut } = withListsSpelledOut(this.sql, untypedText);
    const needsType = (value: Buffer | null, at: number): boolean =>
      value !== null &&
      this.oids[at] === UNSPECIFIED &&
      !spelledOut.has(at) &&
      (formats[at] === 'binary' || DEPENDS_ON_TYPE.test(untypedText[at] ?? ''));
    const { oids } = values.some(needsType) ? await this.infer(sql, signal, added.length) : this;
    const parameters = values.map((value, at) => {
      const type = wireTypeWithOid(oids[at]);
      if (value && !type && formats[at] === 'binary') {
        throw notSupported(`The binary format of type ${oids[at]} is not served. Send $${at + 1} as text.`);
      }
      return readParameter(value, formats[at], type);
    });
    return { sql, parameters: [...parameters, ...added] };
  }

  private async infer(
    sql: string,
    signal: AbortSignal,
    added = 0,
  ): Promise<{ oids: number[]; columns: readonly Column[] }> {
    const given = this.oids.map(wireTypeWithOid).map((type) => type && engineTypeOf(type));
    const { parameterTypes, columns } = await this.session.describe(sql, [...given, ...Array(added)], signal);
    return { oids: this.oids.map((oid, at) => oid || wireTypeOf(parameterTypes[at]).oid), columns };
  }
}
