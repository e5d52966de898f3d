// Takes the rows of a batch to their groups' models, each of which numbers its inputs and their values in its own way.
import type { LabelledInput } from '../model-columns.js';
import type { GroupedModel } from './model.js';

/** Neighbouring rows with one key. */
export interface KeyRun {
  readonly start: number;
  readonly end: number;
  /** An index into the model's groups, unless the key has no model. */
  readonly group?: number;
}

export interface GroupRoutes {
  /** The key's columns, and then every member's inputs. */
  readonly inputs: readonly LabelledInput[];
  runsIn(columns: readonly Float64Array[], count: number): Iterable<KeyRun>;
  /** Of an input among `inputs`. */
  placeOf(input: LabelledInput): number;
  /** Gives a run's columns as a member with these inputs takes them. */
  readerFor(own: readonly LabelledInput[]): (columns: readonly Float64Array[], run: KeyRun) => Float64Array[];
}

export function groupRoutes(
  { by, groups }: Pick<GroupedModel, 'by' | 'groups'>,
  ofMembers: readonly (readonly LabelledInput[])[],
): GroupRoutes {
  const keyInputs = by.map((column, at) => ({
    ...column,
    labels: [...new Set(groups.flatMap(({ key }) => key[at] ?? []))],
  }));
  const inputs = [...keyInputs, ...allInputs(ofMembers)];
  const places = new Map(inputs.map(({ name }, at) => [name, at]));
  const placeOf = ({ name }: LabelledInput): number => places.get(name) as number;
  const codes = inputs.map(({ labels }) => new Map<string | null, number>(labels.map((label, code) => [label, code])));
  const groupOfCodes = new Map(
    groups.map(({ key }, group) => [key.map((label, at) => codes[at].get(label) ?? Number.NaN).join(), group]),
  );
  return {
    inputs,
    placeOf,
    *runsIn(columns, count) {
      const keys = columns.slice(0, by.length);
      for (let start = 0, end = 1; start < count; start = end++) {
        while (end < count && keys.every((values) => Object.is(values[end], values[start]))) end++;
        yield { start, end, group: groupOfCodes.get(keys.map((values) => values[start]).join()) };
      }
    },
    readerFor(own) {
      const readers = own.map((input) => {
        const at = placeOf(input);
        const ownCodes = new Map(input.labels.map((label, code) => [codes[at].get(label), code]));
        const recoded = (code: number): number => (Number.isNaN(code) ? code : (ownCodes.get(code) ?? -1));
        return (columns: readonly Float64Array[], { start, end }: KeyRun): Float64Array => {
          const values = columns[at].subarray(start, end);
          return input.nominal ? values.map(recoded) : values;
        };
      });
      return (columns, run) => readers.map((read) => read(columns, run));
    },
  };
}

/** Each input that any member reads, with every label that any of them knows. */
function allInputs(ofMembers: readonly (readonly LabelledInput[])[]): LabelledInput[] {
  const found = new Map<string, { input: LabelledInput; labels: Set<string> }>();
  for (const input of ofMembers.flat()) {
    if (!found.has(input.name)) found.set(input.name, { input, labels: new Set() });
    for (const label of input.labels) found.get(input.name)?.labels.add(label);
  }
  return [...found.values()].map(({ input, labels }) => ({ ...input, labels: [...labels] }));
}
