/** How much of this machine a call may use. */
export interface Resources {
  /** The most worker threads that it may start. */
  readonly threads: number;
  /** The most bytes that it may hold rows in. */
  readonly memoryBudget: number;
}

/** What long work needs from whoever asked for it. */
export interface Task extends Resources {
  readonly signal: AbortSignal | undefined;
  notice(text: string): void;
  progress(phase: string, fraction?: number): void;
}
