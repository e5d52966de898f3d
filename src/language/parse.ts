import { enforceLimit, LIMITS } from '../base/limits.js';
import type { Module } from '../routine/module.js';
import { seesBlock, seesDeclareBlock } from '../sql/boundaries.js';
import { Cursor } from '../sql/cursor.js';
import { placeOf } from '../sql/fragment.js';
import { type Token, wordOf, words } from '../sql/tokens.js';
import {
  readAssignments,
  readCall,
  readDeclaration,
  readModuleStatement,
  readQuery,
  readSimple,
  readVariableName,
} from './parse-simple.js';
import type { IfBranch, StatementContent, StatementNode } from './syntax.js';

const ENDS_BODY = words('END ELSE ELSEIF ELSIF UNTIL');

/** Reads a block with all that is in it. */
export class BlockParser {
  /** The statements around the one being read, outermost first. */
  private readonly enclosing: { readonly label?: string; readonly isLoop: boolean }[] = [];

  constructor(
    private readonly cursor: Cursor,
    private readonly modules: readonly Module[],
  ) {}

  statement(): StatementNode {
    const { cursor } = this;
    const start = cursor.peek();
    if (!start || (start.kind !== 'word' && start.text !== '(')) throw cursor.unexpected('a statement or END');
    const labelled = cursor.peek(1)?.text === ':' && cursor.peek(2)?.kind === 'word';
    const label = labelled ? wordOf(start) : undefined;
    if (labelled) cursor.skip(2);
    const compound = this.block(label) ?? this.loop(label);
    if (compound && label) cursor.accept(label);
    else if (label) throw cursor.unexpected('BEGIN or a loop after the label');
    return { ...(compound ?? this.conditional() ?? this.jump() ?? readSimple(cursor, this.modules)), start };
  }

  /**
   * Reads what follows Oracle's DECLARE, or the IS or AS of a routine: declarations, then `BEGIN ... END`.
   * A routine's name after the END is left to the caller.
   */
  declaredBlock(): StatementNode {
    const { cursor } = this;
    const declarations: StatementNode[] = [];
    while (!cursor.sees('BEGIN')) {
      const start = cursor.peek();
      if (!start) throw cursor.unexpected('BEGIN');
      declarations.push({ ...readDeclaration(cursor, this.modules), start });
      cursor.expect(';');
    }
    const start = cursor.take() as Token;
    const body = [...declarations, ...this.body(false)];
    cursor.expect('END');
    return { kind: 'block', atomic: false, body, start };
  }

  private block(label?: string): StatementContent | undefined {
    const { cursor } = this;
    if (!seesBlock(cursor)) return undefined;
    cursor.expect('BEGIN');
    const atomic = !cursor.accept('NOT', 'ATOMIC') && cursor.accept('ATOMIC');
    const body = this.body(false, label);
    cursor.expect('END');
    return { kind: 'block', label, atomic, body };
  }

  private loop(label?: string): StatementContent | undefined {
    const { cursor } = this;
    const bodyTo = (...end: string[]): StatementNode[] => {
      const body = this.body(true, label);
      cursor.expect(...end);
      return body;
    };
    if (cursor.accept('LOOP')) return { kind: 'loop', label, body: bodyTo('END', 'LOOP') };
    if (cursor.accept('WHILE')) {
      const condition = cursor.fragment('a condition', 'DO', 'LOOP');
      if (cursor.accept('LOOP')) return { kind: 'loop', label, condition, body: bodyTo('END', 'LOOP') };
      cursor.expect('DO');
      return { kind: 'loop', label, condition, body: bodyTo('END', 'WHILE') };
    }
    if (cursor.accept('REPEAT')) {
      const body = bodyTo('UNTIL');
      const until = cursor.fragment('a condition', 'END');
      cursor.expect('END', 'REPEAT');
      return { kind: 'loop', label, until, body };
    }
    if (!cursor.accept('FOR')) return undefined;
    const row = readVariableName(cursor);
    cursor.expect('AS');
    if (wordOf(cursor.peek(1)) === 'CURSOR' && wordOf(cursor.peek(2)) === 'FOR') cursor.skip(3);
    const query = cursor.fragment('a query', 'DO');
    cursor.expect('DO');
    return { kind: 'for', label, row, query, body: bodyTo('END', 'FOR') };
  }

  private conditional(): StatementContent | undefined {
    const { cursor } = this;
    if (!cursor.accept('IF')) return undefined;
    const branches: IfBranch[] = [];
    do {
      const condition = cursor.fragment('a condition', 'THEN');
      cursor.expect('THEN');
      branches.push({ condition, body: this.body(false) });
    } while (cursor.accept('ELSEIF') || cursor.accept('ELSIF'));
    if (cursor.accept('ELSE')) branches.push({ body: this.body(false) });
    cursor.expect('END', 'IF');
    return { kind: 'if', branches };
  }

  private jump(): StatementContent | undefined {
    const { cursor } = this;
    if (cursor.accept('RETURN'))
      return { kind: 'return', value: cursor.sees(';') ? undefined : cursor.fragment('a value', 'END') };
    const kind = cursor.accept('LEAVE') ? 'leave' : cursor.accept('ITERATE') ? 'iterate' : undefined;
    if (!kind) return undefined;
    const label = wordOf(cursor.peek());
    if (!this.enclosing.some((outer) => outer.label === label && (outer.isLoop || kind === 'leave'))) {
      throw cursor.unexpected(`the label of a loop${kind === 'leave' ? ' or block' : ''} around this statement`);
    }
    cursor.take();
    return { kind, label };
  }

  private body(isLoop: boolean, label?: string): StatementNode[] {
    const { cursor, enclosing } = this;
    if (enclosing.push({ label, isLoop }) > LIMITS.nesting) {
      const wayOut = `Flatten the block at ${placeOf(cursor.text, cursor.peek())}.`;
      enforceLimit(enclosing.length, LIMITS.nesting, 'levels of nested statements', wayOut);
    }
    const nodes: StatementNode[] = [];
    while (!ENDS_BODY.has(wordOf(cursor.peek()))) {
      if (cursor.accept('NULL', ';')) continue;
      nodes.push(this.statement());
      cursor.expect(';');
    }
    enclosing.pop();
    return nodes;
  }
}

/** A statement of ours, parsed. Any other is the engine's, and is read no further than it takes to tell. */
export function recognise(statement: string, modules: readonly Module[]): StatementNode | undefined {
  const cursor = new Cursor(statement);
  const start = cursor.peek();
  const content = start && readStatement(cursor, modules);
  if (!content) return undefined;
  cursor.accept(';');
  cursor.expectEnd();
  return { ...content, start };
}

function readStatement(cursor: Cursor, modules: readonly Module[]): StatementContent | undefined {
  if (seesBlock(cursor)) return new BlockParser(cursor, modules).statement();
  if (seesDeclareBlock(cursor) && cursor.accept('DECLARE')) return new BlockParser(cursor, modules).declaredBlock();
  if (cursor.sees('SET', '@')) return readAssignments(cursor);
  if (['SELECT', 'VALUES', 'WITH'].some((verb) => cursor.sees(verb)) && /\binto\s+@/i.test(cursor.text)) {
    const query = readQuery(cursor);
    return query.kind === 'selectInto' ? query : undefined;
  }
  return readModuleStatement(cursor, modules) ?? readCall(cursor, modules, 1);
}
