import { EspalierError } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import { counted, listOf } from '../base/wording.js';
import type { Context } from '../engines/engine.js';
import { isNumeric, type TableColumn } from '../engines/types.js';
import { errorAbout, type Name, type QualifiedName, showIdentifier } from '../sql/names.js';
import { checkType } from './checks.js';
import type { Field } from './expressions.js';
import type { ColumnMention, ColumnRole, ColumnType } from './incolumn.js';
import { mentionedProperties, type PropertyMap, storedProperties } from './properties.js';
import { findColumn, findTable, type Table } from './tables.js';

/** The keys that give columns their roles and types, from the strongest to the weakest. */
export interface ColumnKeys {
  readonly id?: Name;
  readonly target?: Name;
  readonly incolumn?: readonly ColumnMention[];
  readonly colPropertiesTable?: QualifiedName;
  readonly coldeftype?: ColumnType;
  readonly coldefrole?: 'input' | 'ignore';
}

export interface RoledField extends Field {
  readonly role: ColumnRole;
  /** Whether `incolumn` mentions it. */
  readonly isNamed?: boolean;
  readonly weight: number;
}

export interface Roles {
  /** Every column, in table order. */
  readonly fields: readonly RoledField[];
  /** The colPropertiesTable, if one was read. */
  readonly reads: readonly Table[];
}

export interface RoleDefaults {
  /** Trees and k-means were released taking dates and timestamps as nominal. */
  readonly datesAreContinuous?: boolean;
}

export async function resolveRoles(
  context: Context,
  table: Table,
  keys: ColumnKeys,
  { datesAreContinuous }: RoleDefaults = {},
): Promise<Roles> {
  const source = keys.colPropertiesTable && (await findTable(context.engine, keys.colPropertiesTable));
  const stored = source && (await storedProperties(context.engine, table, source));
  if (stored?.unmatched.length) {
    const { unmatched } = stored;
    context.notice(
      `${counted(unmatched.length, 'row')} of colPropertiesTable matched no column: ${listOf(unmatched)}.`,
    );
  }
  const layers = [
    keyedRoles(table, keys),
    mentionedProperties(table, keys.incolumn ?? []),
    stored?.properties ?? new Map(),
  ];
  const roles = strongestRoles(layers);
  const fields = table.columns.map((column): RoledField => {
    const type = layers.map((layer) => layer.get(column)?.type).find(Boolean) ?? keys.coldeftype;
    const isDate = column.type.kind === 'date' || column.type.kind === 'timestamp';
    return {
      column,
      nominal: type ? type === 'nom' : !(isNumeric(column.type) || (isDate && datesAreContinuous)),
      isNamed: layers[1].has(column),
      role: roles.get(column) ?? keys.coldefrole ?? 'input',
      weight: stored?.properties.get(column)?.weight ?? 1,
    };
  });
  return { fields, reads: source ? [source] : [] };
}

/** The one column with that role. */
export function fieldWithRole(fields: readonly RoledField[], role: 'id' | 'target'): RoledField {
  const field = fields.find((candidate) => candidate.role === role);
  if (!field) {
    const meaning = role === 'id' ? 'that tells the rows apart' : 'to predict';
    throw new EspalierError(
      'MISSING_PARAMETER',
      `${role} is required. Name the column ${meaning}, as in ${role}=name.`,
    );
  }
  checkType({ ...field, nominal: true });
  return field;
}

/** The inputs that count: a weight of 0 removes a column. */
export function inputsOf(fields: readonly RoledField[]): RoledField[] {
  const inputs = fields.filter(({ role, weight }) => role === 'input' && weight > 0);
  if (inputs.length === 0) {
    throw new EspalierError('INVALID_PARAMETER', 'No column is left as an input. Name some with incolumn=a; b.');
  }
  enforceLimit(inputs.length, LIMITS.inputColumns, 'input columns', 'Choose some with coldefrole=ignore and incolumn.');
  for (const input of inputs) checkType(input);
  return inputs;
}

function keyedRoles(table: Table, { id, target }: ColumnKeys): PropertyMap {
  const roles: PropertyMap = new Map();
  if (id) roles.set(findColumn(table, id), { role: 'id' });
  if (target) {
    const column = findColumn(table, target);
    if (roles.has(column))
      throw errorAbout(target, 'INVALID_PARAMETER', 'The id cannot be the target too. Choose another column.');
    roles.set(column, { role: 'target' });
  }
  return roles;
}

/** An id or target that a stronger layer overrules is ignored: as an input it would give the answer away. */
function strongestRoles(layers: readonly PropertyMap[]): Map<TableColumn, ColumnRole> {
  const roles = new Map<TableColumn, ColumnRole>();
  for (const layer of layers) {
    const taken = new Set(roles.values());
    for (const [column, { role }] of layer) {
      if (!role || roles.has(column)) continue;
      roles.set(column, (role === 'id' || role === 'target') && taken.has(role) ? 'ignore' : role);
    }
  }
  for (const single of ['id', 'target']) {
    const holders = [...roles].filter(([, role]) => role === single).map(([column]) => showIdentifier(column.name));
    if (holders.length > 1) {
      throw new EspalierError(
        'INVALID_PARAMETER',
        `Only one column can be the ${single}, but ${listOf(holders)} have that role.`,
      );
    }
  }
  return roles;
}
