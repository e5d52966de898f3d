const quoted = (value: string): string => `'${value.replaceAll("'", "''")}'`;

/** The parser takes NUL for the end of the statement. */
export function text(value: string): string {
  return value.includes('\0') ? `concat(${value.split('\0').map(quoted).join(', chr(0), ')})` : quoted(value);
}
