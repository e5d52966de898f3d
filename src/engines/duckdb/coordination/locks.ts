import { cancelled, throwIfCancelled } from '../../../base/errors.js';
import type { LockOutcome, LockSupport } from '../../coordination.js';

interface LockWaiter {
  readonly owner: object;
  readonly id: number;
  grant(): void;
}

/** The locks of one database. Waiters are served in the order in which they came. */
export class LockTable {
  private readonly holders = new Map<number, object>();
  private readonly waiters = new Set<LockWaiter>();

  /** The table as one connection sees it. */
  for(owner: object): LockSupport {
    return {
      acquire: (id, seconds, signal) => this.acquire(owner, id, seconds, signal),
      release: async (id) => this.release(owner, id),
      list: async () => [
        ...[...this.holders.keys()].map((id) => ({ id, isHeld: true })),
        ...[...this.waiters].map(({ id }) => ({ id, isHeld: false })),
      ],
    };
  }

  private async acquire(owner: object, id: number, seconds: number, signal?: AbortSignal): Promise<LockOutcome> {
    throwIfCancelled(signal);
    if (!this.holders.has(id)) {
      this.holders.set(id, owner);
      return 'granted';
    }
    if (seconds === 0) return 'timeout';
    if (this.leadsTo(owner, id)) return 'deadlock';
    return new Promise((answer, reject) => {
      const end = (settle: () => void) => (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', onAbort);
        this.waiters.delete(waiter);
        settle();
      };
      const onAbort = end(() => reject(cancelled()));
      const onTimeout = end(() => answer('timeout'));
      const timer = setTimeout(onTimeout, 1000 * seconds);
      const waiter = { owner, id, grant: end(() => answer('granted')) };
      signal?.addEventListener('abort', onAbort);
      this.waiters.add(waiter);
    });
  }

  private release(owner: object, id: number): void {
    if (this.holders.get(id) !== owner) return;
    const next = [...this.waiters].find((waiter) => waiter.id === id);
    if (next) this.holders.set(id, next.owner);
    else this.holders.delete(id);
    next?.grant();
  }

  /** Whether the lock's holder waits for `owner`, directly or not. The chain ends, since no circle is ever let in. */
  private leadsTo(owner: object, id: number): boolean {
    const holder = this.holders.get(id);
    const wait = [...this.waiters].find((waiter) => waiter.owner === holder);
    return holder === owner || (wait !== undefined && this.leadsTo(owner, wait.id));
  }
}
