import { asEspalierError, EspalierError } from '../base/errors.js';
import { shorten, withCommas } from '../base/wording.js';
import { BLOB, type Cell, type DataType, exactNumber, type Value } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import { bytesFor } from './bytes.js';
import { evaluate } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { asText, type Variable } from './scope.js';
import type { AssignmentTarget } from './syntax.js';
import type { VariableType } from './variable-types.js';

const INTEGER_BITS: Readonly<Record<string, number>> = { SMALLINT: 16, INTEGER: 32, BIGINT: 64, HUGEINT: 128 };
const MOST_ELEMENTS = 10_000_000;

/** The target has been checked: it is declared, or it is the connection's. */
export async function assign(
  frame: StackFrame,
  { name, index, field }: AssignmentTarget,
  datum: TypedValue,
): Promise<void> {
  if (name.startsWith('@')) return frame.scope.setForConnection(name, datum);
  const variable = frame.scope.find(name) as Required<Variable>;
  const { declared } = variable;
  try {
    const value = index
      ? withElement(variable, (await evaluate(frame, index)).value, datum)
      : await (field ? withField(frame, variable, field, datum) : converted(frame, datum, declared));
    variable.datum = { value, type: declared.dataType };
  } catch (error) {
    throw asEspalierError(error).within(name);
  }
}

async function withField(
  frame: StackFrame,
  { declared: { members = {} }, datum }: Required<Variable>,
  field: string,
  given: TypedValue,
): Promise<Value> {
  const fields = (datum.value ?? Object.fromEntries(Object.keys(members).map((key) => [key, null]))) as Record<
    string,
    Value
  >;
  return { ...fields, [field]: await converted(frame, given, members[field]) };
}

function withElement({ declared, datum }: Required<Variable>, position: Value, element: TypedValue): Value {
  if (typeof position !== 'number' || !Number.isInteger(position) || position < 1 || position > MOST_ELEMENTS) {
    const range = `The index must be from 1 to ${withCommas(MOST_ELEMENTS)}, but it is ${JSON.stringify(position)}.`;
    throw new EspalierError('INVALID_DATA', range, { sqlstate: '2202E' });
  }
  const value = elementFor(declared, element);
  const elements = (datum.value ?? []) as Value[];
  while (elements.length < position) elements.push(null);
  elements[position - 1] = value;
  return elements;
}

async function converted({ engine }: StackFrame, datum: TypedValue, declared: VariableType): Promise<Value> {
  const { value, type } = datum;
  const { dataType } = declared;
  if (value === null) return null;
  if (dataType.name === BLOB.name && typeof value === 'string') return bytesFor(declared, datum);
  if (declared.members && type?.name === dataType.name) return structuredClone(value);
  if (dataType.kind === 'composite' || typeof value === 'object') {
    if (Array.isArray(value) && type?.name === dataType.name) return [...value];
    if (Array.isArray(value) && declared.element) return value.map((item) => elementFor(declared, { value: item }));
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

function elementFor({ element }: VariableType, datum: TypedValue): Value {
  return datum.value === null ? null : (element?.convert(asText(datum)) as Value);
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
