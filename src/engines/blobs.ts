/** As DuckDB writes a blob: ASCII, with an escape such as `\x5C` for a quote, a backslash or any other byte. */
export function blobText(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[^ -~]|["'\\]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

/** The bytes that `blobText` wrote. Any other character stands for its UTF-8. */
export function blobBytes(text: string): Buffer {
  const escaped = Buffer.from(text).toString('latin1');
  return Buffer.from(
    escaped.replace(/\\x([\dA-F]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}
