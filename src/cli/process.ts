// How the process is stopped, and how it ends.

export const ExitStatus = {
  success: 0,
  failure: 1,
  wrongUsage: 2,
  /** 128 + SIGINT, as shells report it. */
  interrupted: 130,
} as const;

/** What stops a command that must tidy up, or that runs until it is stopped. */
export const STOP_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];

/** Aborts at Ctrl-C. It listens only once, so that a second Ctrl-C ends the process even if the engine does not stop. */
export function interruptSignal(names: readonly NodeJS.Signals[] = ['SIGINT']): AbortSignal {
  const interruption = new AbortController();
  for (const name of names) process.once(name, () => interruption.abort());
  return interruption.signal;
}
