import { connect, describeJobEvent, type JobEvent, keepRunningJobs, runDueJobs } from '../index.js';
import { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { printableText } from './printable.js';
import { ExitStatus, interruptSignal, STOP_SIGNALS } from './process.js';

export interface JobsOptions extends CommonOptions {
  readonly once?: boolean;
  readonly allowFiles?: string;
}

/** Returns the exit status. */
export async function runJobs(options: JobsOptions): Promise<number> {
  const { db, once, allowFiles = false } = options;
  const messages = new Messages(process.stderr, options.quiet ?? false);
  const signal = interruptSignal(STOP_SIGNALS);
  // Losing the reader of the jobs' lines is no reason to stop running them.
  process.stdout.on('error', () => {});
  const runner = {
    open: () => connect(db, { ...options, allowFiles }),
    file: db?.includes('://') ? undefined : db,
    signal,
    onEvent: (event: JobEvent) => show(event, messages),
  };
  try {
    // A wrong target or password fails here. Later trouble is taken to be passing.
    const { failed, interrupted } = await runDueJobs(runner);
    if (once) return interrupted ? ExitStatus.interrupted : failed > 0 ? ExitStatus.failure : ExitStatus.success;
    messages.inform(`${new Date().toISOString()} running jobs as they fall due`);
    await keepRunningJobs(runner);
    return ExitStatus.success;
  } catch (error) {
    if (signal.aborted) return once ? ExitStatus.interrupted : ExitStatus.success;
    messages.error(error);
    return ExitStatus.failure;
  }
}

function show(event: JobEvent, messages: Messages): void {
  const time = new Date().toISOString();
  if (event.kind === 'output') process.stdout.write(`${printableText(event.text)}\n`);
  else if (event.kind === 'failed') messages.error(event.error, `${time} job ${event.job}`);
  else if (event.kind === 'trouble') messages.error(event.error, time);
  else messages.inform(`${time} ${describeJobEvent(event)}`);
}
