// Writes what we know and the engine does not into SQL: the values of variables, and our functions.
import { BLOB, type BoundValue, DOUBLE, VARCHAR } from '../../engines/types.js';
import { anyValue, type TypedValue } from '../../routine/sql-types.js';
import { type Fragment, textOf } from '../../sql/fragment.js';
import type { StackFrame } from '../frame.js';
import { resultOf } from '../functions.js';
import { asText } from '../scope.js';
import { readChoice } from './choices.js';
import { isJoined } from './concatenation.js';
import { translateDatetimes } from './datetimes.js';
import { translateDivisions } from './db2/dialect.js';
import { type FunctionCall, inputsOf, isConstant, notForEachRow, readFunctionCall } from './function-calls.js';
import { findDateFunctions } from './oracle.js';
import { valuePositions } from './positions.js';
import { type Evaluate, isBinaryLiteral, type Reference, readReference } from './references.js';
import { type Span, SqlRewriter } from './rewriter.js';
import { keepsExpressions, mayRepeat } from './row-counts.js';
import { literalOf, notOneValue } from './values.js';

interface SubstitutionOptions {
  readonly evaluate?: Evaluate;
  readonly asColumns?: readonly number[];
  readonly keepsPlaceholders: boolean;
}

interface Place {
  /** See `valuePositions`. */
  readonly start: number;
  /** Whether values become placeholders, or else literals. */
  readonly binds: boolean;
  /** Set within the argument of a function that the engine evaluates for each row. */
  readonly repeats?: true;
}

export class Substitution {
  readonly bound: BoundValue[] = [];
  /** For each variable that is written as a plain word, the tokens of the whole fragment at which it is. */
  readonly names = new Map<string, number[]>();
  private readonly placeholders = new Map<string, string>();

  constructor(
    private readonly frame: StackFrame,
    private readonly whole: Fragment,
    private readonly options: SubstitutionOptions,
  ) {}

  /** Gives the positions of values. */
  async apply(rewriter: SqlRewriter, place: Place): Promise<boolean[]> {
    const positions = valuePositions(rewriter, place.start);
    for (let from = 0; from < rewriter.tokens.length; from++) {
      const isPlaceholder = rewriter.word(from).startsWith('$');
      const standsOut = isConnectionVariable(rewriter, from) || isBinaryLiteral(rewriter, from);
      if (isPlaceholder ? this.options.keepsPlaceholders : !positions[from] && !standsOut) continue;
      const reference = readReference(this.frame, rewriter, from) ?? (await this.choice(rewriter, from, place));
      const call = reference ? undefined : await readFunctionCall(this.frame, rewriter, from);
      const span = { from, to: (reference ?? call)?.end ?? from };
      if (call) await this.writeCall(rewriter, span, call, place);
      else if (reference) {
        const sql = this.sqlOf(rewriter, span, await reference.read(this.options.evaluate), place);
        rewriter.replace(span, this.noted(rewriter, from, reference, sql));
      }
      from = span.to;
    }
    return positions;
  }

  private async choice(rewriter: SqlRewriter, at: number, place: Place): Promise<Reference | undefined> {
    const { evaluate } = this.options;
    const choice = evaluate && (await readChoice(this.frame, rewriter, at, evaluate));
    return choice && !isForEachRow(rewriter, at, place) ? choice : undefined;
  }

  private async writeCall(rewriter: SqlRewriter, span: Span, call: FunctionCall, place: Place): Promise<void> {
    const { frame, options } = this;
    const { procedure } = call;
    const inputs = await inputsOf(call);
    const { type: declared } = procedure.signature[resultOf(procedure)];
    const type = declared === anyValue ? undefined : declared.dataType;
    const repeats = isForEachRow(rewriter, span.from, place);
    if (repeats && procedure.perRow) {
      const args: Record<string, string> = {};
      for (const [key, input] of inputs) args[key] = await this.argumentSql(input);
      const sql = procedure.perRow(frame.engine.dialect, args);
      if (sql !== undefined) {
        rewriter.replace(span, `(${sql})`);
        rewriter.values.set(span.from, { ...span, type });
        return;
      }
    }
    if (repeats && !(await isConstant(frame, call))) throw notForEachRow(call);
    const datum = options.evaluate ? await frame.callFunction(frame, procedure, call.arguments) : { value: null, type };
    let sql = this.sqlOf(rewriter, span, datum, place);
    // A variable among the arguments may be a column too.
    for (let at = span.from + 1; repeats && at < span.to; at++) {
      const isValue = rewriter.word(at - 1) !== '.' && rewriter.word(at + 1) !== '=>';
      const reference = isValue && readReference(frame, rewriter, at);
      if (reference) sql = this.noted(rewriter, at, reference, sql);
    }
    rewriter.replace(span, sql);
  }

  /** It holds literals, since a function's SQL may leave an argument out, and no placeholder may go unused. */
  private async argumentSql(argument: Fragment): Promise<string> {
    const { dialect, sqlDialect } = this.frame.engine;
    const rewriter = new SqlRewriter(argument);
    const positions = await this.apply(rewriter, { start: 0, binds: false, repeats: true });
    const dateFunctions = await findDateFunctions(this.frame.engine, rewriter, positions);
    const forms = dialect.datetimes;
    translateDatetimes(rewriter, { forms, positions, isExpression: false, anyDurations: false, dateFunctions });
    if (sqlDialect === 'db2') translateDivisions(rewriter, dialect);
    return argument.tokens.length === 1 ? rewriter.text() : `(${rewriter.text()})`;
  }

  private sqlOf(rewriter: SqlRewriter, span: Span, read: TypedValue, { binds }: Place): string {
    const joinsText = isJoined(rewriter, span) && read.type?.name !== BLOB.name;
    const { value, type } = joinsText ? { value: asText(read), type: VARCHAR } : read;
    if (typeof value === 'object' && value !== null) throw notOneValue(textOf(rewriter.slice(span)));
    rewriter.values.set(span.from, { ...span, type: type ?? (typeof value === 'number' ? DOUBLE : undefined) });
    const sql = literalOf(this.frame.engine.dialect, { value, type });
    if (!binds || !type || type.kind === 'composite') return sql;
    // One value keeps one number, or the engine would not see that a GROUP BY repeats a column's expression.
    if (!this.placeholders.has(sql)) this.placeholders.set(sql, `$${this.bound.push({ value, type })}`);
    return this.placeholders.get(sql) as string;
  }

  /** Notes a name that could be a column too, and gives the SQL that tests for that if it was asked for. */
  private noted(rewriter: SqlRewriter, at: number, { name }: Reference, sql: string): string {
    if (!name) return sql;
    const token = rewriter.tokens[at];
    const index = rewriter.tokens === this.whole.tokens ? at : this.whole.tokens.indexOf(token);
    this.names.set(name, [...(this.names.get(name) ?? []), index]);
    return this.options.asColumns?.includes(index)
      ? `CASE WHEN ${token.text} IS NULL THEN ${sql} ELSE ${sql} END`
      : sql;
  }
}

function isForEachRow(rewriter: SqlRewriter, at: number, { repeats, start }: Place): boolean {
  return repeats || keepsExpressions(rewriter, at, start) || mayRepeat(rewriter, at);
}

/** `@@` is an operator of PostgreSQL's, and so is `<@`, but a variable that has been set wins over that. */
function isConnectionVariable(rewriter: SqlRewriter, at: number): boolean {
  return rewriter.word(at) === '@' && rewriter.word(at - 1) !== '@';
}
