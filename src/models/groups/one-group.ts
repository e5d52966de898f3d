// One group's model, as if it had been stored alone.
import { EspalierError } from '../../base/errors.js';
import { counted, listOf, shorten } from '../../base/wording.js';
import { indexOfClass } from '../../columns/labels.js';
import { showIdentifier } from '../../sql/names.js';
import type { ReadableModel } from '../stored-model.js';
import { type GroupKey, showKey } from './model.js';
import { memberSources, storedGroups } from './tables.js';

/** With `intable`, RETRAIN would train a copy on the rows of all groups. */
const OF_ALL_GROUPS = ['intable', 'numgroups', 'failedgroups', 'formatversion'];

/** `written` is the key as a user wrote it. */
export async function oneGroup(stored: ReadableModel, written: GroupKey): Promise<ReadableModel> {
  const { grouping } = stored.kind;
  const name = showIdentifier(stored.name);
  if (!grouping) throw new EspalierError('WRONG_MODEL_KIND', `group: ${name} was trained without by. Leave group out.`);
  const { by, member } = grouping;
  const refusal = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', `group: ${message}`);
  if (written.length !== by.length) {
    const names = listOf(by.map((column) => showIdentifier(shorten(column.name))));
    throw refusal(`Expected ${counted(by.length, 'value')}, for ${names}, with semicolons between them.`);
  }
  const matches = (label: string | null, at: number): boolean => {
    const wanted = written[at];
    return label === null || wanted === null ? label === wanted : indexOfClass([label], by[at].type, wanted) === 0;
  };
  const group = (await storedGroups(grouping, stored)).find(({ key }) => key.every(matches));
  if (!group) throw refusal(`${name} has no group with ${showKey(by, written)}. Its _GROUPS table lists them.`);
  if (group.reason !== undefined) throw refusal(`${showKey(by, group.key)} was not trained: ${group.reason}`);
  const source = await memberSources(grouping, stored)(group.key);
  const params = new Map([...source.params].filter(([key]) => !OF_ALL_GROUPS.includes(key)));
  params.set('tables', [...stored.tables.keys()].filter(source.has).join(','));
  return { ...stored, ...source, params, kind: member, sharesTables: true };
}
