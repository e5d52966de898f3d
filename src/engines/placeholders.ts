import type { Dialect } from './dialect.js';
import { replaceTokens } from './rewrite.js';
import type { BoundValue } from './types.js';

/** The statement with each `$n` replaced by what `write` gives for its value. */
export function replacePlaceholders(
  sql: string,
  parameters: readonly BoundValue[],
  write: (parameter: BoundValue, placeholder: string) => string,
): string {
  return replaceTokens(sql, ({ kind, text }) => {
    const parameter = kind === 'symbol' && text[0] === '$' ? parameters[Number(text.slice(1)) - 1] : undefined;
    return parameter && write(parameter, text);
  });
}

export function withTypedPlaceholders(dialect: Dialect, sql: string, parameters: readonly BoundValue[]): string {
  return replacePlaceholders(sql, parameters, ({ type }, placeholder) =>
    type ? `CAST(${placeholder} AS ${dialect.typeName(type)})` : placeholder,
  );
}
