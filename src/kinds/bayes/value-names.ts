import { labelText, timeText } from '../../models/printed-values.js';
import type { BayesInput } from './model.js';

/** A label as a literal, or a bin as its limits. */
export function valueName(input: BayesInput, at: number): string {
  if (input.nominal) return labelText(input, input.labels[at]);
  const [low, high] = [input.limits[at - 1], input.limits[at]].map((limit) =>
    limit === undefined ? undefined : (timeText(input, limit) ?? String(limit)),
  );
  return [low && `> ${low}`, high && `<= ${high}`].filter(Boolean).join(' and ') || 'any value';
}
