import { appendFileSync, chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../base/errors.js';

const MOST_ENTRIES = 1000;
const OWNER_ONLY = 0o600;
/** Readline edits one line, so a recalled statement shows its line breaks as this symbol. */
const LINE_BREAK = '␤';
const MAY_HOLD_SECRET = /\b(password|secret|identified)\b|\bconnect\s+to\b[^;]*\busing\b|:\/\/[^\s/]*:[^\s/]*@/i;

export const withLineBreaks = (line: string): string => line.replaceAll(LINE_BREAK, '\n');

/** Whole statements, kept in a file that only its owner can read. */
export class ShellHistory {
  /** The newest comes first. */
  readonly entries: string[] = [];
  readonly #warn: (text: string) => void;
  #file: string | undefined;

  constructor(warn: (text: string) => void) {
    this.#warn = warn;
    this.#file = (process.env.ESPALIER_HISTORY ?? join(homedir(), '.espalier_history')) || undefined;
    this.#withFile((file) => {
      appendFileSync(file, '', { mode: OWNER_ONLY });
      // Such as /dev/null, whose mode is not ours to change.
      if (!statSync(file).isFile()) return;
      chmodSync(file, OWNER_ONLY);
      const lines = readFileSync(file, 'utf8').split('\n').filter(Boolean);
      const kept = lines.slice(-MOST_ENTRIES);
      // Rewriting seldom leaves little chance to lose what another shell appends.
      if (lines.length > 2 * MOST_ENTRIES) writeFileSync(file, `${kept.join('\n')}\n`);
      this.entries.push(...kept.reverse());
    });
  }

  add(text: string): void {
    const entry = text.trim().replaceAll('\n', LINE_BREAK);
    if (entry === '' || entry === this.entries[0]) return;
    this.entries.unshift(entry);
    if (!MAY_HOLD_SECRET.test(entry))
      this.#withFile((file) => appendFileSync(file, `${entry}\n`, { mode: OWNER_ONLY }));
  }

  #withFile(use: (file: string) => void): void {
    try {
      if (this.#file !== undefined) use(this.#file);
    } catch (error) {
      this.#file = undefined;
      this.#warn(`History is not saved: ${messageOf(error)}. Set ESPALIER_HISTORY to another file.`);
    }
  }
}
