export const LOCK_MODES = { NL_MODE: 1, X_MODE: 6 } as const;

export const LONGEST_LOCK_WAIT = 32_767;

/** The mode of each lock that a connection holds. NL_MODE excludes nobody, so the engine knows only of the others. */
export class HeldLocks {
  readonly modes = new Map<number, number>();
}
