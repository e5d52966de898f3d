import { availableParallelism, totalmem } from 'node:os';
import { EspalierError } from './errors.js';

const UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];

export interface ResourceOptions {
  /** The most threads that training and an embedded engine may use. The default is one for each core. */
  readonly threads?: number;
  /**
   * The most memory that training may hold rows in, as bytes or as text such as `500MB`. Larger tables are counted
   * in the engine. The default is `ESPALIER_MEMORY`, or else half of the machine's memory.
   */
  readonly memory?: number | string;
}

export function resourcesFrom({ threads = availableParallelism(), memory }: ResourceOptions): Resources {
  if (!(Number.isInteger(threads) && threads >= 1)) {
    throw new EspalierError('INVALID_PARAMETER', `threads=${threads}: Expected an integer of at least 1.`);
  }
  const budget = memory ?? (process.env.ESPALIER_MEMORY || undefined);
  const available = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return { threads, memoryBudget: budget === undefined ? available / 2 : parseBytes(String(budget)) };
}

export function parseBytes(text: string): number {
  const [, amount, prefix] = /^\s*(\d+(?:\.\d+)?)\s*([KMGT]?)B?\s*$/i.exec(text) ?? [];
  if (amount === undefined) {
    throw new EspalierError('INVALID_PARAMETER', `memory=${text}: Expected a size such as 500MB or 2GB.`);
  }
  return Number(amount) * 1000 ** UNITS.indexOf(`${prefix.toUpperCase()}B`);
}

export function showBytes(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${UNITS[power]}`;
}

/** The built `src/` folder. The bundled library and command lie one folder below it, as this file does. */
export const SOURCE_ROOT = new URL('../', import.meta.url);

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
  /** Set for one of many like pieces of work, which keep quiet about what is routine. */
  readonly isOneOfMany?: true;
  notice(text: string): void;
  /** For a call that goes on to succeed although a part of its work has failed. It does not replace the notice. */
  partlyFailed?(text: string): void;
  progress(phase: string, fraction?: number): void;
}

/** Pure functions from plain data to plain data, which can therefore run on any thread. */
export type WorkerFunctions = Record<string, (input: never) => unknown>;

export interface WorkerRunner<Available extends WorkerFunctions> {
  /** How many calls run at once. */
  readonly threads: number;
  run<Name extends keyof Available & string>(
    name: Name,
    input: Parameters<Available[Name]>[0],
  ): Promise<Awaited<ReturnType<Available[Name]>>>;
}
