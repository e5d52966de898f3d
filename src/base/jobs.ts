/** Pure functions from plain data to plain data, which can therefore run on any thread. */
export type Jobs = Record<string, (input: never) => unknown>;

export interface JobRunner<Available extends Jobs> {
  /** How many jobs run at once. */
  readonly threads: number;
  run<Name extends keyof Available & string>(
    name: Name,
    input: Parameters<Available[Name]>[0],
  ): Promise<ReturnType<Available[Name]>>;
}
