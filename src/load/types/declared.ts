import { listOf, suggestion } from '../../base/wording.js';
import { type Column, type DataType, portableType, VARCHAR } from '../../engines/types.js';
import { matchName, plainName, showIdentifier } from '../../sql/names.js';
import { badOption } from '../check-options.js';
import { showCell } from '../source.js';

const SYNONYMS: Readonly<Record<string, string>> = {
  TEXT: 'VARCHAR',
  INT: 'INTEGER',
  FLOAT: 'DOUBLE',
  BOOL: 'BOOLEAN',
};
const OFFERED =
  'text, smallint, integer, bigint, real, double, decimal(p,s), boolean, date, time, timestamp or timestamptz';

/** The type that each of these columns must have, if any: that of the table that it is appended to, or the user's. */
export function declaredTypes(
  names: readonly string[],
  types: Readonly<Record<string, string>> | undefined,
  existing: readonly Column[] = [],
): (DataType | undefined)[] {
  return givenTypes(names, types).map((given, index) => {
    const column = matchName(plainName(names[index]), existing);
    const type = column && typeToRead(column.type);
    if (given && type && given.name !== type.name) {
      throw badOption(
        'type',
        `${showIdentifier(column.name)} is ${column.type.name} in the table, and --append cannot change that.`,
      );
    }
    return type ?? given;
  });
}

/** The engine itself reads the types that have no rules here from their text. */
function typeToRead(type: DataType): DataType | undefined {
  if (type.kind === 'composite' || type.name === 'DECIMAL') return undefined;
  const isTooWide = type.kind === 'decimal' && Number(/\d+/.exec(type.name)) > 38;
  return portableType(type.name) && type.kind !== 'uuid' && !isTooWide ? type : VARCHAR;
}

function givenTypes(names: readonly string[], types: Readonly<Record<string, string>> = {}): (DataType | undefined)[] {
  const declared = names.map(() => (types['*'] === undefined ? undefined : parseType(types['*'])));
  const columns = names.map((name, index) => ({ name, index }));
  for (const [name, type] of Object.entries(types)) {
    if (name === '*') continue;
    const column = matchName(plainName(name), columns);
    if (!column) {
      const hint = suggestion(name, names) || ` Its columns are ${listOf(names.map(showIdentifier))}.`;
      throw badOption('type', `The file has no column ${showCell(name)}.${hint}`);
    }
    declared[column.index] = parseType(type);
  }
  return declared;
}

function parseType(written: string): DataType {
  const name = String(written).toUpperCase().replaceAll(' ', '');
  const type = portableType(SYNONYMS[name] ?? name);
  const [precision, scale] = name.match(/\d+/g)?.map(Number) ?? [];
  if (type?.kind === 'decimal' && !(precision >= 1 && precision <= 38 && scale <= precision)) {
    throw badOption('type', 'Expected decimal(p,s) with 1 to 38 digits p, of which s follow the decimal mark.');
  }
  if (!type || type.kind === 'uuid' || type.name === 'HUGEINT') {
    throw badOption('type', `${showCell(written)} is not a type here. Expected ${OFFERED}.`);
  }
  return type;
}
