import { tokenize, wordOf, words } from './tokens.js';

const QUERY_STARTS = words('SELECT WITH FROM VALUES TABLE (');
/** A statement that starts like a query may still write, as SELECT ... INTO and WITH ... DELETE do. */
export const WRITES = words('INTO INSERT UPDATE DELETE MERGE');

/** Whether a statement does nothing but give rows, as far as its words show. */
export function isQuery(sql: string): boolean {
  const [first] = tokenize(sql);
  if (!QUERY_STARTS.has(wordOf(first))) return false;
  for (const token of tokenize(sql)) if (WRITES.has(wordOf(token))) return false;
  return true;
}
