import type { Cursor } from '../sql/cursor.js';
import { wordOf } from '../sql/tokens.js';
import type { BlockNames } from './parse-names.js';
import { readVariableName } from './parse-simple.js';
import type { ForLoop, Jump, Loop, RangeLoop, StatementNode } from './syntax.js';

type ReadBody = () => StatementNode[];

/** Reads the loop that comes next. */
export function readLoop(
  cursor: Cursor,
  names: BlockNames,
  id: number,
  readBody: ReadBody,
): Loop | ForLoop | RangeLoop {
  const bodyTo = (...end: string[]): StatementNode[] => {
    const body = readBody();
    cursor.expect(...end);
    return body;
  };
  if (cursor.accept('LOOP')) return { kind: 'loop', id, body: bodyTo('END', 'LOOP') };
  if (cursor.accept('WHILE')) {
    const condition = cursor.fragment('a condition', 'DO', 'LOOP');
    if (cursor.accept('LOOP')) return { kind: 'loop', id, condition, body: bodyTo('END', 'LOOP') };
    cursor.expect('DO');
    return { kind: 'loop', id, condition, body: bodyTo('END', 'WHILE') };
  }
  if (cursor.accept('REPEAT')) {
    const body = bodyTo('UNTIL');
    const until = cursor.fragment('a condition', 'END');
    cursor.expect('END', 'REPEAT');
    return { kind: 'loop', id, until, body };
  }
  cursor.expect('FOR');
  const row = readVariableName(cursor);
  if (cursor.accept('IN')) return readForIn(cursor, names, id, row, () => bodyTo('END', 'LOOP'));
  cursor.expect('AS');
  if (wordOf(cursor.peek(1)) === 'CURSOR') {
    cursor.skip(2);
    cursor.accept('WITH', 'HOLD');
    cursor.expect('FOR');
  }
  const query = cursor.fragment('a query', 'DO');
  cursor.expect('DO');
  return { kind: 'for', id, row, query, bareColumns: true, body: bodyTo('END', 'FOR') };
}

/** Oracle's loops over a range, a query in brackets, or a cursor. */
function readForIn(
  cursor: Cursor,
  names: BlockNames,
  id: number,
  name: string,
  readBody: ReadBody,
): ForLoop | RangeLoop {
  const declared = wordOf(cursor.peek(1)) === 'LOOP' ? names.cursorAt(0) : undefined;
  const reverse = cursor.accept('REVERSE');
  const { source, tokens } = cursor.fragment('a range or a query', 'LOOP');
  const part = (from: number, to?: number) => ({ source, tokens: tokens.slice(from, to) });
  const dots = tokens.findIndex(({ text }, at) => text === '.' && tokens[at + 1]?.text === '.');
  if (dots > 0 && dots + 2 < tokens.length) {
    cursor.expect('LOOP');
    return { kind: 'range', id, name, reverse, low: part(0, dots), high: part(dots + 2), body: readBody() };
  }
  const isQuery = !reverse && tokens.length > 2 && tokens[0].text === '(' && tokens.at(-1)?.text === ')';
  if (!isQuery && (!declared || declared.prepared)) {
    throw cursor.unexpected('a range such as 1..10, a query in brackets or the cursor of a query before LOOP');
  }
  cursor.expect('LOOP');
  return { kind: 'for', id, row: name, query: declared?.query ?? part(1, -1), bareColumns: false, body: readBody() };
}

/** Reads LEAVE or ITERATE with its label, or Oracle's EXIT or CONTINUE, which need none. */
export function readJump(cursor: Cursor, { enclosing }: BlockNames): Jump | undefined {
  const verb = wordOf(cursor.peek());
  if (!['LEAVE', 'ITERATE', 'EXIT', 'CONTINUE'].includes(verb)) return undefined;
  cursor.take();
  const kind = verb === 'LEAVE' || verb === 'EXIT' ? 'leave' : 'iterate';
  const isOracles = verb === 'EXIT' || verb === 'CONTINUE';
  const label = isOracles && (cursor.sees(';') || cursor.sees('WHEN')) ? undefined : wordOf(cursor.peek());
  const target = enclosing.find(
    (outer) => (label === undefined || outer.label === label) && (outer.kind === 'loop' || verb === 'LEAVE'),
  );
  if (!target) {
    const wanted = label === undefined ? 'a loop' : `the label of a loop${verb === 'LEAVE' ? ' or block' : ''}`;
    throw cursor.unexpected(`${wanted} around this statement`);
  }
  if (label !== undefined) cursor.take();
  const when = isOracles && cursor.accept('WHEN') ? cursor.fragment('a condition', 'END') : undefined;
  return { kind, target: target.id, when };
}
