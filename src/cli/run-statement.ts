import type { Database } from '../index.js';
import type { Messages } from './messages.js';
import type { ResultOutput } from './result-output.js';

export interface Display {
  results: ResultOutput;
  messages: Messages;
}

/** Runs one statement and shows its progress, notices and results. A failure is the caller's to report. */
export async function runStatement(db: Database, text: string, display: Display, signal: AbortSignal): Promise<void> {
  const { results, messages } = display;
  const outcome = await messages.withProgress((onProgress) =>
    db.execute(text, { signal, onProgress, onNotice: (notice) => messages.notice(notice) }),
  );
  for (const resultSet of outcome.resultSets) await results.print(resultSet, outcome.command, signal);
  if (outcome.resultSets.length === 0) messages.completed(outcome);
}
