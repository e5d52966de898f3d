import { replaceTokens } from '../../../sql/rewrite.js';
import { wordOf, words } from '../../../sql/tokens.js';

/** Reserved in DuckDB and not in PostgreSQL, so tools such as SQLAlchemy do not quote a column of such a name. */
const RESERVED = words(`ANTI ASOF AT BY COLUMNS DESCRIBE GENERATED GLOB LAMBDA MAP PIVOT PIVOT_LONGER PIVOT_WIDER
  POSITIONAL QUALIFY SEMI SHOW STRUCT SUMMARIZE TRY_CAST UNPACK UNPIVOT`);
const WORTH_A_LOOK = new RegExp(`\\b(${[...RESERVED].join('|')})\\b`, 'i');
/** What can come before a name, and not before the BY of ORDER BY or the AT of AT TIME ZONE. */
const BEFORE_NAME = words('( , = SELECT AS TABLE INTO FROM JOIN UPDATE SET ON WHERE AND OR BY');

/** Quotes such names, but only if DuckDB cannot parse the statement as it stands, and then can. */
export async function withKeywordsQuoted(sql: string, parses: (sql: string) => Promise<boolean>): Promise<string> {
  if (!WORTH_A_LOOK.test(sql)) return sql;
  let previous = '';
  const quoted = replaceTokens(sql, (token) => {
    const isName = token.kind === 'word' && RESERVED.has(wordOf(token)) && BEFORE_NAME.has(previous);
    previous = wordOf(token);
    return isName ? `"${token.text}"` : undefined;
  });
  return quoted !== sql && !(await parses(sql)) && (await parses(quoted)) ? quoted : sql;
}
