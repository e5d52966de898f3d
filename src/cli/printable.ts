// Control characters move the cursor or start escape sequences; the others break lines or reorder the text around them.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** One line that a terminal shows and does not obey. The escapes are JSON's, so JSON text keeps its meaning. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** For text whose line breaks are layout, such as an error that points into a statement. */
export function printableLines(text: string): string[] {
  return text.split('\n').map(printable);
}

/** For text that its writer laid out with line breaks and tabs. */
export function printableText(text: string): string {
  return text.replace(/[^\n\t]+/g, printable);
}
