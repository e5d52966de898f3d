/** Pure functions from plain data to plain data, which can therefore run on any thread. */
export type WorkerFunctions = Record<string, (input: never) => unknown>;

export interface WorkerRunner<Available extends WorkerFunctions> {
  /** How many calls run at once. */
  readonly threads: number;
  run<Name extends keyof Available & string>(
    name: Name,
    input: Parameters<Available[Name]>[0],
  ): Promise<ReturnType<Available[Name]>>;
}
