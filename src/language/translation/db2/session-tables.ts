// SESSION.t, where t is a table that this connection has declared.
import { findDeclaredTable } from '../../../columns/declared-tables.js';
import { words } from '../../../sql/tokens.js';
import { isAlias, isIdentifier, readsOrWritesRows, startOfQuery } from '../positions.js';
import { type Db2Pass, nameAt } from './reading.js';

const BEFORE_SOURCE = words('FROM JOIN UPDATE USING ,');

export async function translateSessionTables({ rewriter, engine, forms }: Db2Pass): Promise<void> {
  if (!forms.takes.has('TEMPORARY')) return;
  const start = readsOrWritesRows(rewriter) ? 0 : startOfQuery(rewriter);
  for (const from of rewriter.tokens.keys()) {
    const to = from + 2;
    if (!rewriter.sees(from, 'SESSION', '.') || rewriter.word(from - 1) === '.' || !isIdentifier(rewriter, to))
      continue;
    const table = await findDeclaredTable(engine, nameAt(rewriter, to));
    if (!table) continue;
    // In a query the table goes by its own name, which is what its columns are qualified with.
    const own = rewriter.tokens[to].text;
    const isSource = BEFORE_SOURCE.has(rewriter.word(from - 1)) || rewriter.sees(from - 2, 'MERGE', 'INTO');
    const alias = from >= start && isSource && !isAlias(rewriter, to + 1) ? ` AS ${own}` : '';
    rewriter.replace({ from, to }, rewriter.word(to + 1) === '.' ? own : engine.dialect.identifier(table.name) + alias);
  }
}
