import type { Value } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import type { VariableType } from './variable-types.js';

export interface Variable {
  /** Absent for `@name`, which takes the type of each value. */
  readonly declared?: VariableType;
  datum: TypedValue;
}

/** The variables of one block. The outermost scope is the connection's, and holds those that start with `@`. */
export class VariableScope {
  private readonly variables = new Map<string, Variable>();

  constructor(private readonly outer?: VariableScope) {}

  /** `name` is in lower case. */
  find(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.outer?.find(name);
  }

  declares(name: string): boolean {
    return this.variables.has(name);
  }

  declare(name: string, declared: VariableType, value: Value = null): void {
    this.variables.set(name, { declared, datum: { value, type: declared.dataType } });
  }

  setForConnection(name: string, datum: TypedValue): void {
    if (this.outer) this.outer.setForConnection(name, datum);
    else this.variables.set(name, { datum });
  }

  names(): string[] {
    return [...this.variables.keys(), ...(this.outer?.names() ?? [])];
  }
}

/** A value as `||` and text variables take it, the same on every engine. */
export function asText({ value, type }: TypedValue): string {
  if (value === null) return '';
  if (typeof value === 'object') return JSON.stringify(value);
  const scale = type?.kind === 'decimal' ? /,(\d+)\)$/.exec(type.name)?.[1] : undefined;
  if (scale === undefined || typeof value !== 'number') return String(value);
  // `toFixed` would show the double's own digits where a long scale reaches them.
  const [whole, fraction = ''] = (Math.abs(value) < 1e-6 ? value.toFixed(Number(scale)) : String(value)).split('.');
  return scale === '0' ? whole : `${whole}.${fraction.padEnd(Number(scale), '0')}`;
}
