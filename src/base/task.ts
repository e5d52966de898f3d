/** What long work needs from whoever asked for it. */
export interface Task {
  readonly signal: AbortSignal | undefined;
  /** The most worker threads that the work may start. */
  readonly threads: number;
  notice(text: string): void;
  progress(phase: string, fraction?: number): void;
}
