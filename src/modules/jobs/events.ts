import type { EspalierError } from '../../base/errors.js';

/** `skipped` is a due job of a role with fewer rights. `trouble` is the runner's own, such as a database that is down. */
export type JobEvent =
  | { readonly kind: 'completed'; readonly job: number }
  | { readonly kind: 'failed'; readonly job: number; readonly error: EspalierError }
  | { readonly kind: 'notice' | 'output' | 'skipped'; readonly job: number; readonly text: string }
  | { readonly kind: 'waiting' | 'trouble'; readonly error: EspalierError };

/** An event as a line for a log. It holds users' text. */
export function describeJobEvent(event: JobEvent): string {
  switch (event.kind) {
    case 'completed':
      return `job ${event.job} completed`;
    case 'failed':
      return `job ${event.job} failed with ${event.error.code} (SQLSTATE ${event.error.sqlstate}): ${event.error.message}`;
    case 'waiting':
      return `waiting: ${event.error.message}`;
    case 'trouble':
      return `cannot run jobs for now: ${event.error.message}`;
    default:
      return `job ${event.job} ${event.kind}: ${event.text}`;
  }
}
