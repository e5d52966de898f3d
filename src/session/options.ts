export interface Progress {
  readonly routine: string;
  readonly phase: string;
  /** How much of the phase is done, from 0 to 1, where that is known. */
  readonly fraction?: number;
}

export interface CallOptions {
  /** Stops the statement, which then fails as CANCELLED and leaves nothing behind. */
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onNotice?(text: string): void;
}
