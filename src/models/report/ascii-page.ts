import { createHash } from 'node:crypto';

const BEYOND_ASCII = /[^\0-\x7f]/gu;
/** HTML reads no character references within these. */
const RAW_TEXT = /(<script\b.*?<\/script>|<style\b.*?<\/style>)/s;

const hex = (code: number): string => code.toString(16).padStart(4, '0');
const codeOf = (letter: string): number => Number(letter.codePointAt(0));

const inMarkup = (letter: string): string => `&#${codeOf(letter)};`;
const inStyle = (letter: string): string => `\\${hex(codeOf(letter))} `;
const inScript = (letter: string): string => letter.replace(/./gs, (unit) => `\\u${hex(unit.charCodeAt(0))}`);

const hashOf = (script: string): string =>
  createHash('sha256')
    .update(script.replace(/^<script[^>]*>|<\/script>$/g, ''))
    .digest('base64');

/** The same page in ASCII alone, which a database of any encoding can hold. */
export function asciiPage(html: string): string {
  const newHashes = new Map<string, string>();
  const parts = html.split(RAW_TEXT).map((part) => {
    if (!part.startsWith('<script')) return part.replace(BEYOND_ASCII, part.startsWith('<style') ? inStyle : inMarkup);
    const script = part.replace(BEYOND_ASCII, inScript);
    newHashes.set(hashOf(part), hashOf(script));
    return script;
  });
  // The page's security policy lets a script run by its hash.
  return [...newHashes].reduce((page, [old, hash]) => page.replace(old, hash), parts.join(''));
}
