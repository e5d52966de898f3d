// Between DBMS_STATS's counts and the shares that PostgreSQL plans with.
import { clamp } from '../../../base/floats.js';
import {
  type Figure,
  type Figures,
  isKnown,
  type PlannerColumn,
  type StatisticsEntry,
} from '../../statistics/entries.js';

const LARGEST_WIDTH = 2 ** 30;
/** Past this share of the rows, ANALYZE too takes the number of distinct values to grow with the table. */
const GROWING_SHARE = 0.1;

export const standingFor = ({ distcnt, nullcnt, avgclen }: Figures): Figures => ({ distcnt, nullcnt, avgclen });

/** What the planner is to hold for an entry that was set, imported or restored. Undefined clears the column. */
export function columnToHold(
  { figures, detail: { planner } }: StatisticsEntry,
  type: string,
  rows: number,
  restated: readonly Figure[],
): PlannerColumn | undefined {
  const { distcnt, nullcnt, avgclen } = figures;
  const stands = (figure: Figure): boolean =>
    planner?.standsFor[figure] === figures[figure] && !restated.includes(figure);
  if (!planner && ![distcnt, nullcnt, avgclen].some(isKnown)) return undefined;
  const nullShare = planner && stands('nullcnt') ? planner.nullShare : shareOf(nullcnt, rows);
  const distribution = { ...(planner?.type === type ? planner.distribution : {}) };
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

/** What the planner is to hold for measured figures, with the distribution that ANALYZE has just found, if it is wanted. */
export function columnMeasured(
  figures: Figures,
  type: string,
  rows: number,
  analysed: PlannerColumn | undefined,
  keepDistribution: boolean,
): PlannerColumn {
  const distinct = Number(figures.distcnt);
  const { correlation, ...distribution } = analysed?.distribution ?? {};
  return {
    standsFor: standingFor(figures),
    type,
    nullShare: shareOf(figures.nullcnt, rows),
    distinct: distinct > GROWING_SHARE * rows ? -Math.min(distinct / rows, 1) : distinct,
    width: analysed?.width ?? Number(figures.avgclen),
    distribution: rows === 0 ? {} : { ...(keepDistribution && distribution), ...(correlation && { correlation }) },
  };
}

function shareOf(count: number | null | undefined, rows: number): number {
  return isKnown(count) && rows > 0 ? Math.min(count / rows, 1) : 0;
}
