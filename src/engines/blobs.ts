/** As DuckDB writes a blob: ASCII, with an escape such as `\x5C` for a quote, a backslash or any other byte. */
export function blobText(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[^ -~]|["'\\]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}
