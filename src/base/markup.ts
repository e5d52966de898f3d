// Users' text enters XML, SVG and HTML through here and nowhere else.

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
/** A parser would turn these into blanks in an attribute, or into one another. */
const WHITESPACE = /[\t\n\r\u0085\u2028\u2029]/g;
const UNWRITABLE = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
/** Printable ASCII that needs no entity. */
const PLAIN = /^[ !#-%'-;=?-~]*$/;

export type MarkupAttributes = Readonly<Record<string, string | number | bigint | boolean | undefined>>;

/** A string is text, and is escaped. */
export type Content = Element | string;

export interface Element {
  readonly name: string;
  readonly attributes: MarkupAttributes;
  readonly content: readonly Content[];
}

export function element(name: string, attributes: MarkupAttributes = {}, content: readonly Content[] = []): Element {
  return { name, attributes, content };
}

/** XML has no way at all to write most control characters. */
export function isWritable(text: string): boolean {
  return text.search(UNWRITABLE) < 0;
}

/** What cannot be written becomes the replacement character. */
function escapeMarkup(text: string): string {
  if (PLAIN.test(text)) return text;
  return text
    .replace(/[&<>"]/g, (found) => ENTITIES[found])
    .replace(WHITESPACE, (found) => `&#${found.charCodeAt(0)};`)
    .replace(UNWRITABLE, '\ufffd');
}

const LINES_PER_PIECE = 2048;

/** Indented XML. An element with text in it stays on one line, so that no blank is added to the text. */
export function xmlText(root: Element): string {
  const pieces: string[] = [];
  let lines: string[] = [];
  const add = (line: string): void => {
    // A line takes several times its length in memory until it is joined to others.
    if (lines.length === LINES_PER_PIECE) {
      pieces.push(lines.join('\n'));
      lines = [];
    }
    lines.push(line);
  };
  const write = (node: Element, indent: string): void => {
    if (node.content.length === 0) add(`${indent}<${startOf(node)}/>`);
    else if (node.content.some((part) => typeof part === 'string')) add(indent + inlineMarkup(node));
    else {
      add(`${indent}<${startOf(node)}>`);
      const deeper = `${indent}  `;
      for (const child of node.content) write(child as Element, deeper);
      add(`${indent}</${node.name}>`);
    }
  };
  write(root, '');
  return [...pieces, ...lines].join('\n');
}

export const xmlLines = (root: Element): string[] => xmlText(root).split('\n');

/** XML or HTML with no blanks added. Every element gets an end tag, so HTML's void elements cannot be written. */
export function inlineMarkup(part: Content): string {
  if (typeof part === 'string') return escapeMarkup(part);
  return `<${startOf(part)}>${part.content.map(inlineMarkup).join('')}</${part.name}>`;
}

/** HTML in ASCII alone. It reads references to the control characters 128 to 159 as Windows-1252, so those are replaced. */
export function asciiHtml(node: Element): string {
  return inlineMarkup(node)
    .replace(/[\u0080-\u009f]|&#133;/g, '\ufffd')
    .replace(/[^ -~]/gu, (found) => `&#${found.codePointAt(0)};`);
}

function startOf({ name, attributes }: Element): string {
  let start = name;
  for (const key of Object.keys(attributes)) {
    if (attributes[key] !== undefined) start += ` ${key}="${escapeMarkup(String(attributes[key]))}"`;
  }
  return start;
}
