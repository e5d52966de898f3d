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

export { asText } from '../routine/as-text.js';
