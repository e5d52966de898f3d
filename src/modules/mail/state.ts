import { mailError } from './conditions.js';
import type { SmtpLink } from './smtp-link.js';

/** A connection's links to mail servers, by handles that are never used again. */
export class SmtpLinks {
  private readonly byHandle = new Map<number, SmtpLink>();
  private latest = 0;

  get count(): number {
    return [...this.byHandle.values()].filter((link) => link.isOpen).length;
  }

  add(link: SmtpLink): number {
    for (const [handle, { isOpen }] of this.byHandle) if (!isOpen) this.byHandle.delete(handle);
    this.byHandle.set(++this.latest, link);
    return this.latest;
  }

  get(handle: number | null | undefined): SmtpLink {
    const link = this.byHandle.get(handle ?? 0);
    if (link?.isOpen) return link;
    throw mailError('INVALID_OPERATION', 'The connection to the mail server is not open. Call OPEN_CONNECTION.');
  }

  closeAll(): void {
    for (const link of this.byHandle.values()) link.close();
  }
}
