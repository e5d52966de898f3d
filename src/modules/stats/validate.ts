import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { showIdentifier } from '../../sql/names.js';
import { showTable, withPartitions } from './catalog/names.js';
import { keyIn, type StatisticsTarget } from './catalog/target.js';

/** Checks that each partition's rows lie within its bounds, or that each part of an index is usable, or both. */
export async function validatePartitions(target: StatisticsTarget, withIndexes: boolean): Promise<void> {
  const { stats, table } = target;
  const { strayRows } = stats.tables;
  if (!strayRows || table.partitions.length === 0) {
    throw new EspalierError('NOT_SUPPORTED', `${showTable(table)} has no partitions to validate.`);
  }
  const flaws: string[] = [];
  for (const member of await withPartitions(stats, table)) {
    const strays = target.kind === 'T' && member.partitions.length === 0 ? await strayRows(member) : 0;
    if (strays > 0) flaws.push(`${showTable(member)} has ${counted(strays, 'row')} out of its bounds: move them.`);
    for (const { name, key, isInvalid } of member.indexes) {
      const concerned = withIndexes || key === keyIn(member, target);
      if (isInvalid && concerned) flaws.push(`Index ${showIdentifier(name)} is not valid: complete or rebuild it.`);
    }
  }
  if (flaws.length > 0) throw new EspalierError('INVALID_DATA', flaws.join(' '));
  stats.notice(`The ${counted(table.partitions.length, 'partition')} of ${showTable(table)} passed validation.`);
}
