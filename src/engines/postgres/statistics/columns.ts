// Between DBMS_STATS's counts and the shares that PostgreSQL plans with.

import { clamp } from '../../../base/floats.js';
import {
  type Figure,
  type Figures,
  GROWING_SHARE,
  isKnown,
  type PlannerColumn,
  type StatisticsEntry,
} from '../../statistics/entries.js';
import type { StoredColumn } from '../../statistics/index.js';
import type { Distribution, Measured } from '../../statistics/planner.js';
import { arrayText } from '../dialect.js';

const LARGEST_WIDTH = 2 ** 30;

export const standingFor = ({ distcnt, nullcnt, avgclen }: Figures): Figures => ({ distcnt, nullcnt, avgclen });

/** What the planner is to hold for an entry that was set, imported or restored. Undefined clears the column. */
export function columnToHold(
  figures: Figures,
  planner: PlannerColumn | undefined,
  type: string,
  rows: number,
  restated: readonly Figure[],
): PlannerColumn | undefined {
  const { distcnt, nullcnt, avgclen } = figures;
  const stands = (figure: Figure): boolean =>
    planner?.standsFor[figure] === figures[figure] && !restated.includes(figure);
  if (!planner && ![distcnt, nullcnt, avgclen].some(isKnown)) return undefined;
  const nullShare = planner && stands('nullcnt') ? planner.nullShare : shareOf(nullcnt, rows);
  const distribution = { ...planner?.distribution };
  // A list of common values would outrank a new distinct count.
  if (!stands('distcnt') || !planner || planner.nullShare === 1) {
    delete distribution.most_common_vals;
    delete distribution.most_common_freqs;
  } else if (distribution.most_common_freqs && nullShare !== planner.nullShare) {
    const scale = (1 - nullShare) / (1 - planner.nullShare);
    distribution.most_common_freqs = distribution.most_common_freqs.replace(
      /[^{},]+/g,
      (share) => `${scale * Number(share)}`,
    );
  }
  return {
    standsFor: standingFor(figures),
    type,
    nullShare,
    distinct: planner && stands('distcnt') ? planner.distinct : Math.max(distcnt ?? 0, 0),
    width: planner && stands('avgclen') ? planner.width : clamp(avgclen ?? 0, 0, LARGEST_WIDTH),
    distribution,
  };
}

const LISTS = ['most_common_vals', 'most_common_freqs', 'histogram_bounds'];

function listsOf({ common, bounds }: Distribution): PlannerColumn['distribution'] {
  return {
    ...(common.length > 0 && {
      most_common_vals: arrayText(common.map(({ text }) => text)),
      most_common_freqs: `{${common.map(({ share }) => share.toPrecision(7))}}`,
    }),
    ...(bounds.length > 1 && { histogram_bounds: arrayText(bounds) }),
  };
}

const partsOf = (column: PlannerColumn | undefined, keeps: (part: string) => boolean): PlannerColumn['distribution'] =>
  Object.fromEntries(Object.entries(column?.distribution ?? {}).filter(([part]) => keeps(part)));

/** What the planner is to hold for a measured column. What we did not measure stays as ANALYZE found it. */
export function columnMeasured(
  { key, figures, detail }: StatisticsEntry,
  { nativeType, planning }: StoredColumn,
  { rows, buckets, distributions }: Measured,
  analysed: PlannerColumn | undefined,
): PlannerColumn {
  const distinct = Number(figures.distcnt);
  const counted = distributions?.get(key);
  const lists = counted ? listsOf(counted) : partsOf(detail.planner ?? analysed, (part) => LISTS.includes(part));
  const distribution =
    buckets.get(key) === 1
      ? partsOf(analysed, (part) => part === 'correlation')
      : { ...lists, ...partsOf(analysed, (part) => !LISTS.includes(part)) };
  return {
    standsFor: standingFor(figures),
    type: nativeType,
    nullShare: shareOf(figures.nullcnt, rows),
    distinct:
      planning?.declaredDistinct ?? (distinct > GROWING_SHARE * rows ? -Math.min(distinct / rows, 1) : distinct),
    width: analysed?.width ?? Number(figures.avgclen),
    distribution: rows === 0 ? {} : distribution,
  };
}

function shareOf(count: number | null | undefined, rows: number): number {
  return isKnown(count) && rows > 0 ? Math.min(count / rows, 1) : 0;
}
