import type { BoundValue } from '../engines/types.js';

export interface Progress {
  readonly routine: string;
  readonly phase: string;
  /** How much of the phase is done, from 0 to 1, where that is known. */
  readonly fraction?: number;
}

export interface CallOptions {
  /** Stops the statement, which then fails as CANCELLED and leaves nothing behind. */
  readonly signal?: AbortSignal;
  /** Values for the statement's `$1`, `$2` and so on. */
  readonly parameters?: readonly BoundValue[];
  onProgress?(progress: Progress): void;
  onNotice?(text: string): void;
  /** Gets each line of DBMS_OUTPUT, when SERVEROUTPUT is on, as the statement that wrote it ends. */
  onOutput?(line: string): void;
}
