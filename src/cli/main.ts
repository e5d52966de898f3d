#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ExitStatus } from './process.js';
import { createProgram } from './program.js';

try {
  await createProgram().parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  // Commander has already printed the help, the version or its complaint.
  process.exitCode = error.exitCode === 0 ? ExitStatus.success : ExitStatus.wrongUsage;
}

// Any other ending waits for output to drain. After Ctrl-C, a reader that has stalled must not keep us alive.
if (process.exitCode === ExitStatus.interrupted) process.exit();
