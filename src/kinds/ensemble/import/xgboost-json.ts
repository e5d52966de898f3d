// The parts of XGBoost's JSON, each checked as it is taken.
import { messageOf } from '../../../base/errors.js';
import { shorten } from '../../../base/wording.js';
import { malformed } from './booster.js';

/** XGBoost writes NaN and Infinity in these lists, though JSON has neither. */
const LISTS_OF_FLOATS = /"(?:split_conditions|base_weights|loss_changes|sum_hessian)"\s*:\s*\[[^\]"]*\]/g;

export class JsonPart {
  private constructor(
    private readonly value: unknown,
    private readonly name: string,
  ) {}

  static parse(text: string): JsonPart {
    const valid = text.replace(LISTS_OF_FLOATS, (list) =>
      list.replaceAll('NaN', 'null').replaceAll('Infinity', '1e999'),
    );
    try {
      return new JsonPart(JSON.parse(valid), 'the document');
    } catch (error) {
      throw malformed('XGBoost', `it is cut short, or is not JSON (${shorten(messageOf(error))})`);
    }
  }

  optional(key: string): JsonPart | undefined {
    const { value } = this;
    if (typeof value !== 'object' || value === null) throw this.fault('is not a JSON object');
    return Object.hasOwn(value, key) ? new JsonPart((value as Record<string, unknown>)[key], key) : undefined;
  }

  get(key: string): JsonPart {
    const part = this.optional(key);
    if (!part) throw this.fault(`has no ${key}`);
    return part;
  }

  text(): string {
    if (typeof this.value !== 'string') throw this.fault('is not text');
    return this.value;
  }

  /** Parameters are numbers in strings. */
  count(): number {
    if (!/^\d{1,10}$/.test(this.text())) throw this.fault('is not a whole number');
    return Number(this.value);
  }

  parts(): JsonPart[] {
    return this.list().map((item, at) => new JsonPart(item, `item ${at + 1} of ${this.name}`));
  }

  numbers(length?: number): number[] {
    const list = this.list();
    if (length !== undefined && list.length !== length)
      throw this.fault(`has ${list.length} items in place of ${length}`);
    return list.map((item) => {
      if (typeof item === 'object' && item === null) return Number.NaN;
      // Older versions write default_left as truth values.
      if (typeof item !== 'number' && typeof item !== 'boolean') throw this.fault('is not a list of numbers');
      return Number(item);
    });
  }

  fault(what: string): Error {
    return malformed('XGBoost', `${this.name} ${what}`);
  }

  private list(): unknown[] {
    if (!Array.isArray(this.value)) throw this.fault('is not a list');
    return this.value;
  }
}
