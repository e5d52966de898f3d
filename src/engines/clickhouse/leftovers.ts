import type { TableRef } from '../types.js';
import { qualified } from './literals.js';

/** Hidden tables that could not be dropped. They take up room, so a connection tells of each once. */
export class Leftovers {
  private readonly known = new Set<string>();
  private readonly notices: string[] = [];

  add(table: TableRef, reason: string): void {
    const name = qualified(table);
    if (this.known.has(name)) return;
    this.known.add(name);
    this.notices.push(
      `The table ${name} is no longer needed, but could not be dropped, and still takes up room. ${reason}`,
    );
  }

  takeNotices(): string[] {
    return this.notices.splice(0);
  }
}
