// SYSTOOLS.DBMS_LOCK_DET. Locks are in no table, so a query gets their rows in place of the name.
import type { SessionContext } from '../../routine/context.js';
import { isWord, type Token, tokenize } from '../../sql/tokens.js';
import { isInSystools } from '../systools.js';
import { HeldLocks, LOCK_MODES } from './held.js';

const VIEW = 'DBMS_LOCK_DET';
const STARTS_QUERY = /^(\(|SELECT|WITH|FROM|VALUES|INSERT)$/i;
const IS_NO_ALIAS =
  /^(WHERE|GROUP|HAVING|WINDOW|ORDER|LIMIT|OFFSET|FETCH|FOR|UNION|EXCEPT|INTERSECT|JOIN|INNER|LEFT|RIGHT|FULL|CROSS|NATURAL|ON|USING|RETURNING|SELECT)$/i;

const startsAlias = (token: Token | undefined): boolean =>
  token?.kind === 'quoted' || (token?.kind === 'word' && !IS_NO_ALIAS.test(token.text));

async function rowsOfView({ engine, session }: SessionContext): Promise<string> {
  const listed = await (await engine.coordination()).locks.list();
  const row = (id: number, mode: number, flag: string): string => `(${id}, ${mode}, '${flag}')`;
  const unshared = [...session.stateOf(HeldLocks).modes].filter(([, mode]) => mode === LOCK_MODES.NL_MODE);
  const rows = [
    // This one gives the columns their types when there is no other.
    row(-1, 0, ''),
    ...listed.map(({ id, isHeld }) => row(id, LOCK_MODES.X_MODE, isHeld ? 'H' : 'W')),
    ...unshared.map(([id, mode]) => row(id, mode, 'H')),
  ];
  return `(SELECT * FROM (VALUES ${rows.join(', ')}) AS locks (LOCK_ID, LOCK_MODE, FLAG) WHERE LOCK_ID >= 0)`;
}

export async function provideLockView(context: SessionContext, sql: string): Promise<string> {
  const { engine } = context;
  const tokens = [...tokenize(sql)];
  const places = [...tokens.keys()].filter(
    (at) =>
      isWord(tokens[at], 'SYSTOOLS') &&
      tokens[at + 1]?.text === '.' &&
      isWord(tokens[at + 2], VIEW) &&
      tokens[at + 3]?.text !== '.',
  );
  if (places.length === 0 || !STARTS_QUERY.test(tokens[0].text) || engine.capabilities.runsRoutines) return sql;
  if (await isInSystools(engine, VIEW.toLowerCase())) return sql;
  const rows = await rowsOfView(context);
  return places.reduceRight((text, at) => {
    const alias = startsAlias(tokens[at + 3]) ? '' : ` AS ${VIEW}`;
    return text.slice(0, tokens[at].start) + rows + alias + text.slice(tokens[at + 2].start + VIEW.length);
  }, sql);
}
