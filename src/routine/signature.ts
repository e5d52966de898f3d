import type { SqlType } from './sql-types.js';

export type ParameterMode = 'IN' | 'OUT' | 'INOUT';

/** `required` must be written but may be NULL. `notNull` must have a value. `defaulted` takes its default for NULL too. */
type ArgumentPresence = 'optional' | 'required' | 'notNull' | 'defaulted';

/** One parameter of a procedure. Its name is its key in the signature. */
export class ProcedureParameter<
  Held = unknown,
  Input = unknown,
  Way extends ParameterMode = ParameterMode,
  Given extends ArgumentPresence = ArgumentPresence,
> {
  constructor(
    readonly type: SqlType<Held, Input>,
    readonly help: string,
    readonly mode: Way,
    readonly presence: Given,
    readonly defaultValue?: Held,
    /** Other names that a call may use, in lower case. */
    readonly aliases: readonly string[] = [],
  ) {}

  required(): ProcedureParameter<Held, Input, Way, 'required'> {
    return new ProcedureParameter(this.type, this.help, this.mode, 'required', undefined, this.aliases);
  }

  notNull(): ProcedureParameter<Held, Input, Way, 'notNull'> {
    return new ProcedureParameter(this.type, this.help, this.mode, 'notNull', undefined, this.aliases);
  }

  default(value: Held): ProcedureParameter<Held, Input, Way, 'defaulted'> {
    return new ProcedureParameter(this.type, this.help, this.mode, 'defaulted', value, this.aliases);
  }

  alias(...names: string[]): ProcedureParameter<Held, Input, Way, Given> {
    return new ProcedureParameter(this.type, this.help, this.mode, this.presence, this.defaultValue, [
      ...this.aliases,
      ...names,
    ]);
  }
}

/** An IN parameter, which is NULL when left out. */
export function input<Held, Input>(
  type: SqlType<Held, Input>,
  help: string,
): ProcedureParameter<Held, Input, 'IN', 'optional'> {
  return new ProcedureParameter(type, help, 'IN', 'optional');
}

/** An OUT parameter. A call may always leave it out. */
export function output<Held, Input>(
  type: SqlType<Held, Input>,
  help: string,
): ProcedureParameter<Held, Input, 'OUT', 'optional'> {
  return new ProcedureParameter(type, help, 'OUT', 'optional');
}

export function inOut<Held, Input>(
  type: SqlType<Held, Input>,
  help: string,
): ProcedureParameter<Held, Input, 'INOUT', 'optional'> {
  return new ProcedureParameter(type, help, 'INOUT', 'optional');
}

/** A procedure's parameters in positional order, by their names in lower case. */
export type Signature = Readonly<Record<string, ProcedureParameter>>;

type HeldBy<Declared extends ProcedureParameter> = ReturnType<Declared['type']['convert']>;
type InputOf<Declared extends ProcedureParameter> = NonNullable<Declared['type']['input']>;

type KeysWhere<Declared extends Signature, Condition> = {
  [Key in keyof Declared]: Declared[Key] extends Condition ? Key : never;
}[keyof Declared];

type InKeys<Declared extends Signature> = KeysWhere<Declared, { mode: 'IN' | 'INOUT' }>;
type OutKeys<Declared extends Signature> = KeysWhere<Declared, { mode: 'OUT' | 'INOUT' }>;
type NeededKeys<Declared extends Signature> = KeysWhere<Declared, { presence: 'required' | 'notNull' }>;

/** What a handler receives. */
export type InValues<Declared extends Signature> = {
  readonly [Key in InKeys<Declared>]: Declared[Key]['presence'] extends 'notNull' | 'defaulted'
    ? HeldBy<Declared[Key]>
    : HeldBy<Declared[Key]> | null;
};

/** What a handler returns: nothing, unless there are OUT parameters. */
export type OutValues<Declared extends Signature> = [OutKeys<Declared>] extends [never]
  ? // biome-ignore lint/suspicious/noConfusingVoidType: it ends up as the result of a promise.
    void
  : { readonly [Key in OutKeys<Declared>]: HeldBy<Declared[Key]> | null };

/** What the typed API takes. */
export type NamedInputs<Declared extends Signature> = {
  [Key in NeededKeys<Declared>]: InputOf<Declared[Key]> | (Declared[Key]['presence'] extends 'notNull' ? never : null);
} & { [Key in Exclude<InKeys<Declared>, NeededKeys<Declared>>]?: InputOf<Declared[Key]> | null };

/** The row that the typed API returns. */
export type OutRow<Declared extends Signature> = {
  [Key in OutKeys<Declared> & string as Uppercase<Key>]: HeldBy<Declared[Key]> | null;
};
