import { sep } from 'node:path';
import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../engine.js';
import { duckDbDialect } from './dialect.js';

/** A literal for exactly this file. DuckDB would take `*`, `?` and `[` in its name for a pattern. */
export function pathLiteral(path: string): string {
  return duckDbDialect.text(path.replace(/[*?[]/g, '[$&]'));
}

export async function duckDbReadsFiles(engine: Engine, path: string): Promise<boolean> {
  const [[anywhere]] = await engine.query("SELECT current_setting('enable_external_access')");
  if (anywhere) return true;
  // Trying the file would abort the caller's transaction. DuckDB ends each folder with a slash, and adds its own.
  const folders = await engine.query(`
    SELECT folder FROM unnest(current_setting('allowed_directories')) AS allowed(folder)
    WHERE parse_filename(rtrim(folder, '/')) <> parse_filename(current_setting('temp_directory'))`);
  if (folders.some(([folder]) => path.replaceAll(sep, '/').startsWith(String(folder)))) return false;
  throw new EspalierError(
    'PERMISSION_DENIED',
    `This connection may not read ${path}. Connect with allowFiles set to true, or to a folder that holds the file.`,
  );
}
