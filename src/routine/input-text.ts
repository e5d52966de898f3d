// What the typed API takes for a key, as a parameter string would have it.
import { doubleQuoted } from '../sql/names.js';
import { isQuoted } from '../sql/parameter-string.js';

/** `['a', 'b']` is `a;b`, and `{ a: 'nom', b: ['cont', 'input'] }` is `a:nom;b:cont:input`. */
export function textOfInput(value: unknown): string {
  if (Array.isArray(value)) return value.map(listItem).join(';');
  if (!isPlainObject(value)) return String(value).trim();
  const entries = Object.entries(value).filter(([, properties]) => properties !== undefined && properties !== null);
  return entries
    .map(([name, properties]) => [nameItem(name), ...[properties].flat().map(listItem)].join(':'))
    .join(';');
}

/** An element is one item, whatever it holds. */
function listItem(element: unknown): string {
  const text = String(element).trim();
  return text.replace(/"[^"]*"/g, '').includes(';') ? doubleQuoted(text) : text;
}

/** A key is one name, whatever it holds. */
function nameItem(name: string): string {
  return /[;:|"]/.test(name) && !isQuoted(name) ? doubleQuoted(name) : name;
}

function isPlainObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}
