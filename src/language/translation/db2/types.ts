// Db2's names for types, in column definitions and in casts.
import { DOUBLE } from '../../../engines/types.js';
import { words } from '../../../sql/tokens.js';
import type { SqlRewriter } from '../rewriter.js';
import { type Db2Pass, notTaken } from './reading.js';

const LENGTH_UNITS = words('OCTETS CODEUNITS16 CODEUNITS32');
const CASTS = words('CAST TRY_CAST');

/** Where the types of casts start. */
export function typesOfCasts(rewriter: SqlRewriter): number[] {
  return [...rewriter.tokens.keys()].filter((at) => {
    const before = rewriter.word(at - 1);
    return before === '::' || (before === 'AS' && CASTS.has(rewriter.word((rewriter.opener(at) ?? 0) - 1)));
  });
}

export async function translateTypes(pass: Db2Pass, starts: readonly number[]): Promise<void> {
  const { rewriter, forms } = pass;
  const known = new Map<string, boolean>();
  for (const at of starts) {
    const word = rewriter.word(at);
    const name = rewriter.word(at + 1) === 'VARYING' ? at + 1 : at;
    const to = rewriter.word(name + 1) === '(' ? rewriter.partner(name + 1) : name;
    if (rewriter.sees(to + 1, 'FOR', 'BIT', 'DATA')) throw notTaken('FOR BIT DATA', 'Make the type BLOB.');
    if (rewriter.word(at + 1) === '.' || rewriter.sees(at, 'DOUBLE', 'PRECISION')) continue;

    if (rewriter.sees(at, 'LONG', 'VARCHAR')) rewriter.replace({ from: at, to: at + 1 }, forms.types.CLOB);
    else if (word === 'FLOAT' && to === at && pass.inDialect)
      rewriter.replace({ from: at, to }, pass.engine.dialect.typeName(DOUBLE));
    else if (Object.hasOwn(forms.types, word)) {
      // A user may have made a type of that name.
      if (!known.has(word)) known.set(word, await forms.hasType(pass.query, rewriter.tokens[at].text));
      if (!known.get(word)) rewriter.replace({ from: at, to }, forms.types[word]);
    } else if (word === 'BLOB' && to === at + 4) rewriter.replace({ from: at + 1, to }, '');
    else if (to === name + 4 && LENGTH_UNITS.has(rewriter.word(to - 1)))
      rewriter.replace({ from: to - 1, to: to - 1 }, '');
  }
}
