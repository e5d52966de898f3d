import type { Module } from '../routine/module.js';
import { seesBlock, VERBS } from '../sql/boundaries.js';
import type { Cursor } from '../sql/cursor.js';
import type { Fragment } from '../sql/fragment.js';
import { type Token, wordOf, words } from '../sql/tokens.js';
import { acceptCondition, readDiagnostics, readHandled, readSignal } from './parse-conditions.js';
import { readCursorDeclaration, readCursorStatement, readDynamic } from './parse-cursors.js';
import { readJump, readLoop } from './parse-loops.js';
import { BlockNames } from './parse-names.js';
import { readDeclaration, readSimple } from './parse-simple.js';
import type { Block, Handler, IfBranch, StatementContent, StatementNode } from './syntax.js';

const ENDS_BODY = words('END ELSE ELSEIF ELSIF UNTIL WHEN EXCEPTION');
const LOOP_VERBS = words('LOOP WHILE REPEAT FOR');
/** Further verbs that a name such as `date` may follow. */
const BEFORE_NAME = words(
  'IF CASE RETURN LEAVE ITERATE EXIT CONTINUE OPEN FETCH CLOSE RAISE SIGNAL PREPARE EXECUTE USE FROM TABLE',
);
const HANDLER_TYPES = ['CONTINUE', 'EXIT', 'UNDO'] as const;
const DECLARATIONS: ReadonlySet<StatementNode['kind']> = new Set(['declare', 'cursor', 'nothing'] as const);
/** What tells one of Oracle's declarations from a statement, as its second word. */
const DECLARING = words(`CONSTANT EXCEPTION EXCEPTION_INIT NUMBER INTEGER INT PLS_INTEGER BINARY_INTEGER SMALLINT BIGINT
  DECIMAL DOUBLE VARCHAR VARCHAR2 CHAR BOOLEAN DATE TIMESTAMP CLOB BLOB RAW`);

/** Reads a block with all that is in it, in Db2's spelling or Oracle's. */
export class BlockParser {
  private readonly names: BlockNames;
  /** Within Oracle's blocks, DECLARE opens an inner block. */
  private inOracleBlock = false;

  constructor(
    private readonly cursor: Cursor,
    private readonly modules: readonly Module[],
  ) {
    this.names = new BlockNames(cursor, modules);
  }

  statement(): StatementNode {
    const { cursor } = this;
    const start = cursor.peek();
    if (!start || (start.kind !== 'word' && !['(', '@', '<'].includes(start.text))) {
      throw cursor.unexpected('a statement or END');
    }
    const label = this.label();
    const compound = this.block(label) ?? this.loop(label);
    if (compound && label) cursor.accept(label);
    else if (label) throw cursor.unexpected('BEGIN or a loop after the label');
    return { ...(compound ?? this.conditional() ?? this.declaration() ?? this.simple()), start };
  }

  /**
   * Reads what follows Oracle's DECLARE, or the IS or AS of a routine: declarations, then `BEGIN ... END`.
   * A routine's name after the END is left to the caller.
   */
  declaredBlock(label?: string): StatementNode {
    const { cursor, inOracleBlock } = this;
    this.inOracleBlock = true;
    const block = this.names.within('block', label, (id) => {
      const declarations: StatementNode[] = [];
      while (!cursor.sees('BEGIN')) {
        const start = cursor.peek();
        if (!start) throw cursor.unexpected('BEGIN');
        declarations.push({ ...this.declared(), start });
        cursor.expect(';');
      }
      const start = cursor.take() as Token;
      return { ...this.restOfBlock(id, false, declarations), isOracles: true, start };
    });
    this.inOracleBlock = inOracleBlock;
    return block;
  }

  private label(): string | undefined {
    const { cursor } = this;
    if (cursor.accept('<', '<')) {
      const label = cursor.identifier('a label').toUpperCase();
      cursor.expect('>', '>');
      return label;
    }
    if (cursor.peek(1)?.text !== ':' || cursor.peek(2)?.kind !== 'word') return undefined;
    const label = wordOf(cursor.peek());
    cursor.skip(2);
    return label;
  }

  private block(label?: string): StatementContent | undefined {
    const { cursor } = this;
    if (this.seesDeclaredBlock() && cursor.accept('DECLARE')) return this.declaredBlock(label);
    if (!seesBlock(cursor)) return undefined;
    cursor.expect('BEGIN');
    const atomic = !cursor.accept('NOT', 'ATOMIC') && cursor.accept('ATOMIC');
    return this.names.within(atomic ? 'atomic' : 'block', label, (id) => this.restOfBlock(id, atomic, []));
  }

  /** In Db2's blocks too, DECLARE is Oracle's if the next declaration has no DECLARE of its own. */
  private seesDeclaredBlock(): boolean {
    const { cursor } = this;
    if (!cursor.sees('DECLARE') || cursor.sees('DECLARE', 'GLOBAL') || wordOf(cursor.peek(2)) === 'HANDLER')
      return false;
    let end = 1;
    while (cursor.peek(end) && cursor.peek(end)?.text !== ';') end++;
    const [first, second, third] = [1, 2, 3].map((offset) => wordOf(cursor.peek(end + offset)));
    if (first === 'BEGIN') return this.inOracleBlock;
    if (VERBS.has(first) || LOOP_VERBS.has(first) || BEFORE_NAME.has(first)) return false;
    return DECLARING.has(second) || (first === 'CURSOR' && third === 'IS');
  }

  /** Oracle's handlers stand last, and cover the statements but not the declarations. */
  private restOfBlock(id: number, atomic: boolean, declarations: StatementNode[]): Block {
    const { cursor, names } = this;
    const body = [...declarations, ...this.statements()];
    const handlers: StatementNode[] = [];
    if (cursor.accept('EXCEPTION')) {
      do {
        const start = cursor.peek() as Token;
        cursor.expect('WHEN');
        const conditions = [readHandled(cursor, names)];
        while (cursor.accept('OR')) conditions.push(readHandled(cursor, names));
        cursor.expect('THEN');
        const action = names.within('handler', undefined, () => this.statements());
        handlers.push({ kind: 'handler', type: 'EXIT', failuresOnly: true, conditions, body: action, start });
      } while (cursor.sees('WHEN'));
    }
    cursor.expect('END');
    const firstStatement = body.findIndex(({ kind }) => !DECLARATIONS.has(kind));
    body.splice(firstStatement < 0 ? body.length : firstStatement, 0, ...handlers);
    return { kind: 'block', id, atomic, isOracles: handlers.length > 0, body };
  }

  private loop(label?: string): StatementContent | undefined {
    const { cursor, names } = this;
    if (!LOOP_VERBS.has(wordOf(cursor.peek()))) return undefined;
    return names.within('loop', label, (id) => readLoop(cursor, names, id, () => this.statements()));
  }

  private conditional(): StatementContent | undefined {
    const { cursor } = this;
    const verb = wordOf(cursor.peek());
    if (verb !== 'IF' && verb !== 'CASE') return undefined;
    cursor.take();
    let operand: Fragment | undefined;
    if (verb === 'CASE' && !cursor.sees('WHEN')) operand = cursor.fragment('a value', 'WHEN');
    if (verb === 'CASE') cursor.expect('WHEN');
    const body = (): StatementNode[] => this.names.within('branch', undefined, () => this.statements());
    const branches: IfBranch[] = [];
    do {
      const condition = cursor.fragment('a condition', 'THEN');
      cursor.expect('THEN');
      branches.push({ condition, body: body() });
    } while (verb === 'CASE' ? cursor.accept('WHEN') : cursor.accept('ELSEIF') || cursor.accept('ELSIF'));
    if (cursor.accept('ELSE')) branches.push({ body: body() });
    cursor.expect('END', verb);
    return { kind: 'if', isCase: verb === 'CASE', operand, branches };
  }

  private declaration(): StatementContent | undefined {
    const { cursor } = this;
    if (cursor.sees('DECLARE', 'GLOBAL', 'TEMPORARY') || !cursor.accept('DECLARE')) return undefined;
    const type = HANDLER_TYPES.find((word) => cursor.sees(word, 'HANDLER'));
    return type ? this.handler(type) : this.declared();
  }

  private declared(): StatementContent {
    const { cursor, names } = this;
    if (acceptCondition(cursor, names)) return { kind: 'nothing' };
    if (wordOf(cursor.peek(1)) !== 'STATEMENT') {
      const declared = readCursorDeclaration(cursor, names) ?? readDeclaration(cursor, this.modules);
      if (declared.kind === 'declare') for (const name of declared.names) names.variables.add(name.toUpperCase());
      return declared;
    }
    names.statements.add(wordOf(cursor.peek()));
    cursor.skip(2);
    return { kind: 'nothing' };
  }

  private handler(type: Handler['type']): Handler {
    const { cursor, names } = this;
    const home = names.enclosing[0]?.kind;
    if (home !== 'block' && home !== 'atomic') throw cursor.unexpected('BEGIN directly around the handler');
    if (type === 'UNDO' && home !== 'atomic')
      throw cursor.unexpected('CONTINUE or EXIT, since the block is not ATOMIC,');
    cursor.expect(type, 'HANDLER', 'FOR');
    const conditions = cursor.list(() => readHandled(cursor, names));
    const body = names.within('handler', undefined, () => [this.statement()]);
    return { kind: 'handler', type, failuresOnly: false, conditions, body };
  }

  private simple(): StatementContent {
    const { cursor, names } = this;
    if (cursor.sees('NULL', ';') && cursor.take()) return { kind: 'nothing' };
    if (cursor.accept('RETURN')) {
      return {
        kind: 'return',
        value: cursor.sees(';') || !cursor.peek() ? undefined : cursor.fragment('a value', 'END'),
      };
    }
    return (
      readJump(cursor, names) ??
      readSignal(cursor, names) ??
      readDiagnostics(cursor) ??
      readCursorStatement(cursor, names) ??
      readDynamic(cursor, names) ??
      readSimple(cursor, this.modules, names.variables)
    );
  }

  private statements(): StatementNode[] {
    const { cursor } = this;
    const nodes: StatementNode[] = [];
    while (!ENDS_BODY.has(wordOf(cursor.peek()))) {
      nodes.push(this.statement());
      cursor.expect(';');
    }
    return nodes;
  }
}
