export const continuesCharacter = (byte: number | undefined): boolean => ((byte ?? 0) & 0xc0) === 0x80;

/** The whole characters within the first bytes of UTF-8 text. */
export function firstBytes(text: Buffer, most: number): string {
  let end = Math.min(most, text.length);
  while (continuesCharacter(text[end])) end--;
  return text.toString('utf8', 0, end);
}
