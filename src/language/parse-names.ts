import { enforceLimit, LIMITS } from '../base/limits.js';
import type { Module } from '../routine/module.js';
import type { Cursor } from '../sql/cursor.js';
import { placeOf } from '../sql/fragment.js';
import { wordOf } from '../sql/tokens.js';
import { type NamedCondition, ORACLE_EXCEPTIONS } from './conditions.js';
import type { CursorDeclaration } from './syntax.js';

/** A statement that holds others, with the names declared in it, in upper case. */
export interface Enclosing {
  readonly kind: 'block' | 'atomic' | 'loop' | 'branch' | 'handler';
  readonly label?: string;
  /** What a jump names. It is unique, which labels are not. */
  readonly id: number;
  readonly conditions: Map<string, NamedCondition>;
  readonly cursors: Map<string, CursorDeclaration>;
}

/** The names that the parser resolves as it reads: labels, conditions, cursors and prepared statements. */
export class BlockNames {
  readonly statements = new Set<string>();
  readonly variables = new Set<string>();
  /** Innermost first. */
  readonly enclosing: Enclosing[] = [];
  private count = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly modules: readonly Module[],
  ) {}

  within<Result>(kind: Enclosing['kind'], label: string | undefined, read: (id: number) => Result): Result {
    const { cursor, enclosing } = this;
    const id = this.count++;
    if (enclosing.unshift({ kind, label, id, conditions: new Map(), cursors: new Map() }) > LIMITS.nesting) {
      const wayOut = `Flatten the block at ${placeOf(cursor.text, cursor.peek())}.`;
      enforceLimit(enclosing.length, LIMITS.nesting, 'levels of nested statements', wayOut);
    }
    const result = read(id);
    enclosing.shift();
    return result;
  }

  /** The cursor that is named some tokens ahead. */
  cursorAt(offset: number): CursorDeclaration | undefined {
    const name = wordOf(this.cursor.peek(offset));
    return this.enclosing.find(({ cursors }) => cursors.has(name))?.cursors.get(name);
  }

  /** Reads the name of a condition: the block's own, a module's or Oracle's. */
  condition(): NamedCondition {
    const { cursor } = this;
    cursor.accept('SYSIBMADM', '.');
    const name = wordOf(cursor.peek());
    if (cursor.peek(1)?.text === '.') {
      const member = wordOf(cursor.peek(2));
      const offered = Object.entries(this.modules.find((module) => module.name === name)?.conditions ?? {});
      const sqlstate = offered.find(([key]) => key.toUpperCase() === member)?.[1];
      cursor.skip(2);
      if (!sqlstate) throw cursor.unexpected(`a condition of ${name}`);
      cursor.take();
      return { name: `${name}.${member}`, sqlstate };
    }
    const declared = this.enclosing.find(({ conditions }) => conditions.has(name))?.conditions.get(name);
    const sqlstate = ORACLE_EXCEPTIONS.get(name);
    if (!declared && !sqlstate) throw cursor.unexpected('an SQLSTATE or the name of a declared condition');
    cursor.take();
    return declared ?? { name, sqlstate };
  }
}
