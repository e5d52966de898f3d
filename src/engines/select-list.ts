/** `expression AS name` for each of some expressions by name. */
export function selectList(named: Readonly<Record<string, string>>): string {
  return Object.entries(named)
    .map(([name, sql]) => `${sql} AS ${name}`)
    .join(', ');
}
