import { tokenize } from '../sql/tokens.js';
import type { Dialect } from './dialect.js';
import type { BoundValue } from './types.js';

/** The statement with each `$n` replaced by what `write` gives for its value. */
export function replacePlaceholders(
  sql: string,
  parameters: readonly BoundValue[],
  write: (parameter: BoundValue, placeholder: string) => string,
): string {
  let written = '';
  let from = 0;
  for (const { kind, text, start, end } of tokenize(sql)) {
    const parameter = kind === 'symbol' && text[0] === '$' ? parameters[Number(text.slice(1)) - 1] : undefined;
    if (!parameter) continue;
    written += sql.slice(from, start) + write(parameter, text);
    from = end;
  }
  return written + sql.slice(from);
}

export function withTypedPlaceholders(dialect: Dialect, sql: string, parameters: readonly BoundValue[]): string {
  return replacePlaceholders(sql, parameters, ({ type }, placeholder) =>
    type ? `CAST(${placeholder} AS ${dialect.typeName(type)})` : placeholder,
  );
}
