import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';

export type ScriptSource = { sql: string } | { file: string };

export interface ScriptText {
  text: string;
  /** Where errors say the text came from. Text given on the command line has no name. */
  name?: string;
}

export class UnreadableScriptError extends Error {
  constructor(name: string, reason: string) {
    super(`cannot read ${name}: ${reason}`);
  }
}

/** Reads every source up front, so that a mistyped file name cannot leave a job half done. None means standard input. */
export async function readScripts(sources: ScriptSource[]): Promise<ScriptText[]> {
  if (sources.length === 0) return [await readScript('standard input', buffer(process.stdin))];
  const scripts: ScriptText[] = [];
  for (const source of sources) {
    scripts.push('sql' in source ? { text: source.sql } : await readScript(source.file, readFile(source.file)));
  }
  return scripts;
}

async function readScript(name: string, reading: Promise<Uint8Array>): Promise<ScriptText> {
  const bytes = await reading.catch((error: NodeJS.ErrnoException) => {
    throw new UnreadableScriptError(name, getSystemErrorMap().get(error.errno ?? 0)?.[1] ?? error.message);
  });
  const encoding = detectEncoding(bytes);
  try {
    // The decoder drops a byte-order mark. It is strict because a replaced byte would silently change a literal.
    return { name, text: new TextDecoder(encoding, { fatal: true }).decode(bytes).replaceAll('\r\n', '\n') };
  } catch {
    throw new UnreadableScriptError(name, `it is not valid ${encoding} text. Save it as UTF-8.`);
  }
}

/** SQL starts with an ASCII character, so UTF-16 without a byte-order mark gives itself away by a zero byte. */
function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'UTF-16LE';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'UTF-16BE';
  return 'UTF-8';
}
