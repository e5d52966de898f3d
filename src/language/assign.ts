import { asEspalierError, EspalierError } from '../base/errors.js';
import { shorten, withCommas } from '../base/wording.js';
import { BLOB, type Cell, type DataType, exactNumber, type Value } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import { bytesFor } from './bytes.js';
import { MOST_ELEMENTS } from './declared-types.js';
import { evaluate } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { asText, type Variable } from './scope.js';
import type { AssignmentTarget } from './syntax.js';
import type { VariableType } from './variable-types.js';

const INTEGER_BITS: Readonly<Record<string, number>> = { SMALLINT: 16, INTEGER: 32, BIGINT: 64, HUGEINT: 128 };

/** The target has been checked: it is declared, or it is the connection's. */
export async function assign(frame: StackFrame, target: AssignmentTarget, datum: TypedValue): Promise<void> {
  const { name, index, field } = target;
  if (name.startsWith('@')) return frame.scope.setForConnection(name, datum);
  const variable = frame.scope.find(name) as Required<Variable>;
  const { declared } = variable;
  try {
    const position = index && positionIn(declared, (await evaluate(frame, index, true)).value);
    let value = await converted(frame, datum, typeOfTarget(declared, target) as VariableType);
    if (position === undefined) {
      if (field) value = withField(declared, variable.datum.value, field, value);
    } else {
      const elements = (variable.datum.value ?? []) as Value[];
      while (elements.length < position) elements.push(null);
      const row = elements[position - 1];
      elements[position - 1] = field ? withField(declared.element as VariableType, row, field, value) : value;
      value = elements;
    }
    variable.datum = { value, type: declared.dataType };
  } catch (error) {
    throw asEspalierError(error).within(name);
  }
}

/** Nothing, if the variable has no such element or field. */
export function typeOfTarget(
  declared: VariableType | undefined,
  { index, field }: AssignmentTarget,
): VariableType | undefined {
  const type = index ? declared?.element : declared;
  if (!field) return type;
  return type?.members && Object.hasOwn(type.members, field) ? type.members[field] : undefined;
}

function positionIn({ capacity = MOST_ELEMENTS }: VariableType, position: Value): number {
  if (typeof position === 'number' && Number.isInteger(position) && position >= 1 && position <= capacity)
    return position;
  const range = `The index must be from 1 to ${withCommas(capacity)}, but it is ${JSON.stringify(position)}.`;
  throw new EspalierError('INVALID_DATA', range, { sqlstate: '2202E' });
}

/** Rows are never changed in place, so copies of an array may share them. */
function withField({ members = {} }: VariableType, row: Value, field: string, value: Value): Value {
  const empty = Object.fromEntries(Object.keys(members).map((name) => [name, null]));
  return { ...empty, ...(row as Record<string, Value> | null), [field]: value };
}

export async function converted(frame: StackFrame, datum: TypedValue, declared: VariableType): Promise<Value> {
  const { engine } = frame;
  const { value, type } = datum;
  const { dataType } = declared;
  if (value === null) return null;
  if (declared.own && dataType.kind !== 'composite') return declared.own.convert(asText(datum)) as Value;
  if (dataType.name === BLOB.name && typeof value === 'string') return bytesFor(declared, datum);
  if (declared.members && typeof value === 'object' && hasFields(value, Object.keys(declared.members))) {
    const fields: [string, Value][] = [];
    for (const [name, member] of Object.entries(declared.members)) {
      const own = { value: value[name], type: type?.name === dataType.name ? member.dataType : undefined };
      fields.push([name, await converted(frame, own, member)]);
    }
    return Object.fromEntries(fields);
  }
  if (dataType.kind === 'composite' || typeof value === 'object') {
    if (Array.isArray(value) && value.length > 0 && declared.element) positionIn(declared, value.length);
    if (Array.isArray(value) && type?.name === dataType.name) return [...value];
    if (Array.isArray(value) && declared.element) {
      const elements: Value[] = [];
      for (const item of value) elements.push(await converted(frame, { value: item }, declared.element));
      return elements;
    }
    throw new EspalierError(
      'UNSUPPORTED_TYPE',
      `A variable of type ${dataType.name} cannot hold ${shorten(asText(datum))}.`,
    );
  }
  if (type?.name === dataType.name && dataType.kind !== 'text') return value;
  if (dataType.kind === 'text') return textFor(declared, datum);
  if (dataType.kind === 'integer') return wholeNumber(value, dataType);
  const cast = await engine.execute(`SELECT CAST($1 AS ${engine.dialect.typeName(dataType)})`, [{ value, type }]);
  return cast.resultSets[0].rows[0][0];
}

function textFor({ text }: VariableType, datum: TypedValue): string | null {
  return datum.value === null ? null : (text?.convert(asText(datum)) ?? asText(datum));
}

function hasFields(value: object, names: readonly string[]): value is Record<string, Value> {
  return Object.keys(value).length === names.length && names.every((name) => Object.hasOwn(value, name));
}

/** Db2 cuts off a fraction where the engines round it. This also makes `SET half = 7 / 2` give 3 on each of them. */
function wholeNumber(value: Cell, { name }: DataType): Value {
  const digits = Number.isFinite(value)
    ? Math.trunc(value as number)
    : /^\s*([+-]?\d+)(\.\d*)?\s*$/.exec(String(value))?.[1];
  if (digits === undefined) {
    throw new EspalierError('INVALID_DATA', `Expected an integer, but the value is ${shorten(String(value))}.`, {
      sqlstate: '22018',
    });
  }
  const whole = BigInt(digits);
  if (BigInt.asIntN(INTEGER_BITS[name], whole) === whole) return exactNumber(String(whole));
  throw new EspalierError('INVALID_DATA', `${shorten(String(value))} is out of range for ${name}.`, {
    sqlstate: '22003',
  });
}
