import { keyColumnsFrom } from './groups/key-columns.js';
import { GROUPED_FORMAT, groupedKind } from './groups/kind.js';
import { KEY_PARAM } from './groups/model.js';
import { type FormatWording, kindThatReads, type ModelKind } from './kind.js';

/** What a stored model or a document says of itself. */
export interface StatedFormat {
  readonly algorithm: string;
  readonly version: number;
  param(name: string): unknown;
}

/** As `kindThatReads`, for a model that may have groups. */
export function kindWithGroups(
  kinds: readonly ModelKind[],
  { algorithm, version, param }: StatedFormat,
  wording: FormatWording & { malformed(fault: string): Error },
): ModelKind {
  const written = param(KEY_PARAM);
  if (typeof written !== 'string') return kindThatReads(kinds, algorithm, version, wording);
  const raised = kinds.map((kind) => ({ ...kind, formatVersion: GROUPED_FORMAT + kind.formatVersion }));
  const member = kinds[raised.indexOf(kindThatReads(raised, algorithm, version, wording))];
  const by = keyColumnsFrom(written, member.layouts);
  if (!by) throw wording.malformed(`its ${KEY_PARAM} does not list the columns of the key`);
  return groupedKind(member, by);
}
