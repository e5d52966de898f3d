// From the inputs, `effect` and `interaction` to the model's terms.
import { enforceLimit } from '../../base/limits.js';
import { shorten, withCommas } from '../../base/wording.js';
import type { Field } from '../../columns/expressions.js';
import { canonicalLabel } from '../../columns/labels.js';
import { findColumn, type Table } from '../../columns/tables.js';
import type { TableColumn } from '../../engines/types.js';
import { errorAbout, showIdentifier } from '../../sql/names.js';
import type { WrittenFactor, WrittenTerms } from './keys.js';
import type { LinearTerm, TermFactor } from './model.js';

/** The work of a solution grows with the cube of their number. */
const MOST_COEFFICIENTS = 1000;

export interface InputWithLevels extends Field {
  readonly labels: readonly string[];
}

/** A product of inputs, in which a nominal one may stand for all its levels. */
export type Effect = readonly (Partial<WrittenFactor> & { readonly column: TableColumn })[];

export function resolveEffects(table: Table, inputs: readonly Field[], written: WrittenTerms): Effect[] {
  return written.map((factors) =>
    factors.map((factor, at) => {
      const column = findColumn(table, factor.name);
      const input = inputs.find((field) => field.column === column);
      const fault = [
        !input && 'is no input',
        input?.nominal && factor.power && 'is nominal, and so has no powers',
        !input?.nominal && factor.level !== undefined && 'is continuous, and so has no levels',
        factors.slice(0, at).some(({ name }) => findColumn(table, name) === column) &&
          'is twice in one term. Write a power as x^2',
      ].find(Boolean);
      if (fault) throw errorAbout(factor.name, 'INVALID_PARAMETER', `${showIdentifier(column.name)} ${fault}.`);
      return { ...factor, column };
    }),
  );
}

export interface TermCoding {
  /** Whether to leave out a first level that the other terms already account for. */
  readonly hasReferences: boolean;
  readonly hasIntercept: boolean;
  readonly outputs: number;
}

/** Without the intercept. References follow R's rule: a factor has one if the model holds the term without that factor. */
export function termsOf(
  inputs: readonly InputWithLevels[],
  effects: readonly Effect[],
  coding: TermCoding,
): LinearTerm[] {
  const indexes = new Map(inputs.map(({ column }, at) => [column, at]));
  const keyOf = (effect: Effect): string =>
    effect
      .map(
        ({ column, power = 1, level }) =>
          `${indexes.get(column)}^${power}${level === undefined ? '' : JSON.stringify(level)}`,
      )
      .sort()
      .join();
  const present = new Set([...effects.map(keyOf), ...(coding.hasIntercept ? [''] : [])]);
  const advice = wayOut(inputs, coding);
  const terms = new Map<string, LinearTerm>();
  for (const effect of new Map(effects.map((each) => [keyOf(each), each])).values()) {
    const choices = effect.map((factor): TermFactor[] => {
      const input = indexes.get(factor.column) as number;
      const { nominal, labels } = inputs[input];
      if (!nominal) return [{ input, power: factor.power ?? 1 }];
      if (factor.level !== undefined) return [{ input, level: levelOf(inputs[input], factor as WrittenFactor) }];
      const hasReference = coding.hasReferences && present.has(keyOf(effect.filter((other) => other !== factor)));
      // All the levels of one input add up to an intercept.
      if (effect.length === 1) present.add('');
      return labels.map((_, level) => ({ input, level })).slice(Number(hasReference));
    });
    const count =
      terms.size + choices.reduce((product, { length }) => product * length, 1) + Number(coding.hasIntercept);
    enforceLimit(count * coding.outputs, MOST_COEFFICIENTS, 'coefficients', advice);
    const products = choices.reduce<TermFactor[][]>(
      (sofar, factors) => sofar.flatMap((term) => factors.map((factor) => [...term, factor])),
      [[]],
    );
    for (const term of products) terms.set(term.map(factorKey).sort().join(), term);
  }
  return [...terms.values()];
}

const factorKey = (factor: TermFactor): string =>
  'level' in factor ? `${factor.input}=${factor.level}` : `${factor.input}^${factor.power}`;

function levelOf({ column, labels }: InputWithLevels, { name, level = '' }: WrittenFactor): number {
  const at = labels.indexOf(canonicalLabel(level, column.type));
  if (at >= 0) return at;
  throw errorAbout(
    name,
    'INVALID_PARAMETER',
    `No training row has '${shorten(level)}' in ${showIdentifier(column.name)}.`,
  );
}

function wayOut(inputs: readonly InputWithLevels[], { outputs }: TermCoding): string {
  const { column, labels } = inputs.reduce((a, b) => (b.labels.length > a.labels.length ? b : a));
  if (labels.length <= outputs) return `Use fewer inputs${outputs > 1 ? ' or classes' : ''}, or a forest.`;
  const name = showIdentifier(column.name);
  return `${name} has ${withCommas(labels.length)} levels, and each needs one. Merge levels in a view, or add incolumn=${name}:ignore.`;
}
