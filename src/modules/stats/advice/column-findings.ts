// Where the planner is wrong about one column: its distinct count, its common or rare values, and its newest values.
import { withCommas } from '../../../base/wording.js';
import { GROWING_SHARE } from '../../../engines/statistics/entries.js';
import type { ColumnCondition, PlannerSetting } from '../../../engines/statistics/planner.js';
import { declaredValue } from '../catalog/applied-advice.js';
import { boundsOf } from '../gathering/distribution.js';
import { expectedDistinct, expectedErrors, MATERIAL_RARE_ROWS, sampleShare, TARGETS, targetFor } from './forecast.js';
import { type Finding, MATERIAL_ROWS, type Probe, qError, WORST_QERROR } from './probes.js';
import type { ExaminedColumn, Survey } from './survey.js';

/** Every join and grouping goes by the distinct count, and its remedy costs nothing. So it is held to less. */
const WORST_DISTINCT_QERROR = 2;
/** While so many values occur once, new ones keep coming. */
const GROWING_SINGLES = 0.3;
/** Probes of common values are taken at ranks that grow by this factor. */
const RANK_STEP = 1.25;
/** The newest rows are probed from these four-hundredths of the column. */
const [SLICES, NEWEST_SLICES] = [400, [1, 4, 16]];

/** What the planner has wrong although an analysis would get it right. */
type Outdated = (column: ExaminedColumn, probes: readonly Probe[]) => void;

async function distinctFinding(survey: Survey, column: ExaminedColumn, outdated: Outdated): Promise<Finding[]> {
  const { prober, rows, advice } = survey;
  const { name, distinct, spectrum, planning } = column;
  if (distinct < MATERIAL_ROWS) return [];
  const probes = [prober.grouping([name], distinct)];
  const [measured] = await prober.errors(probes);
  const isDeclared = planning.declaredDistinct !== undefined;
  const expected = isDeclared
    ? 1
    : qError(expectedDistinct(spectrum, sampleShare(rows, survey.highestTarget)), distinct);
  if (Math.max(measured, expected) <= WORST_DISTINCT_QERROR) return [];
  const has = `It has ${withCommas(distinct)} distinct values`;
  if (isDeclared && !advice.ownsDistinct(column)) {
    const text = `${has}, but its definition says n_distinct = ${planning.declaredDistinct}. That is left to whoever set it.`;
    return [{ columns: [name], text, probes, remedies: [] }];
  }
  if (
    !isDeclared &&
    expected <= WORST_DISTINCT_QERROR &&
    (survey.changed === 'much' || survey.changed === 'never analysed')
  ) {
    outdated(column, probes);
    return [];
  }
  const { count, values } = spectrum[spectrum.length - 1];
  const grows =
    distinct > GROWING_SHARE * rows || column.isAscending || (count === 1 && values > GROWING_SINGLES * distinct);
  const remedy: PlannerSetting = { kind: 'distinct', column: name, value: declaredValue(distinct, rows, grows) };
  return [{ columns: [name], text: `${has}, which a sample misjudges.`, probes, expected, remedies: [[remedy]] }];
}

function valueProbes({ prober, rows }: Survey, { name, listed, present, distinct, planning }: ExaminedColumn): Probe[] {
  const isFew = distinct <= planning.target;
  const material = listed.filter(({ count }) => count >= (isFew ? MATERIAL_RARE_ROWS : MATERIAL_ROWS));
  material.sort((a, b) => b.count - a.count);
  const probes: Probe[] = [];
  for (let rank = 0; rank < material.length; rank = isFew ? rank + 1 : Math.ceil(RANK_STEP * rank + 0.5)) {
    const { text, count } = material[rank];
    probes.push(prober.filter([{ column: name, operator: '=', value: text }], count));
  }
  const nulls = [
    prober.filter([{ column: name, operator: 'IS NULL' }], rows - present),
    prober.filter([{ column: name, operator: 'IS NOT NULL' }], present),
  ];
  return [...probes, ...nulls.filter(({ actual }) => actual >= MATERIAL_RARE_ROWS && actual < rows)];
}

/** The user's conditions on this column that the planner has wrong. */
async function wrongConditions({ prober, uses }: Survey, { name }: ExaminedColumn): Promise<Probe[]> {
  const filters = new Map<string, ColumnCondition[]>();
  for (const use of uses) {
    const own = use.filter.filter(
      ({ column, operator, value }) => column === name && (value !== undefined || operator.startsWith('IS')),
    );
    if (own.length > 0 && !filters.has(JSON.stringify(own)) && (await prober.canAsk(own)))
      filters.set(JSON.stringify(own), own);
  }
  const probes = await prober.counted([...filters.values()]);
  const estimates = await prober.estimates(probes);
  return probes.filter(
    ({ actual }, at) =>
      Math.max(actual, estimates[at]) >= MATERIAL_ROWS && qError(estimates[at], actual) > WORST_QERROR,
  );
}

async function valueFinding(
  survey: Survey,
  column: ExaminedColumn,
  isLate: boolean,
  outdated: Outdated,
): Promise<Finding[]> {
  const { name, spectrum, planning } = column;
  const shape = { spectrum, rows: survey.rows, tableTarget: survey.highestTarget };
  const { common, rare } = expectedErrors(shape, planning.target, 'likely');
  const [drawn, asked] = [valueProbes(survey, column), isLate ? [] : await wrongConditions(survey, column)];
  const probes = [...drawn, ...asked];
  const targetsFrom = (least: number): PlannerSetting[][] =>
    [least, TARGETS.find((target) => target >= 2 * least)].flatMap((value) =>
      value ? [[{ kind: 'target', column: name, value } as const]] : [],
    );
  const expected = Math.max(common, rare);
  if (expected > WORST_QERROR) {
    const target = targetFor(shape, planning.target);
    const text =
      common >= rare
        ? `It has more common values than the ${withCommas(planning.target)} that ANALYZE lists, and the others are underestimated.`
        : 'Some of its values or its NULLs are so rare that the sample of ANALYZE may miss them.';
    return [{ columns: [name], text, probes, expected, remedies: target ? targetsFrom(target) : [] }];
  }
  const isFresh = survey.changed === 'not' || survey.changed === 'a little';
  if (asked.length > 0 && isFresh) {
    const target = TARGETS.find((each) => each >= 5 * planning.target);
    const text = 'Its histogram and common values are too coarse for a condition in your queries.';
    return [{ columns: [name], text, probes: asked, remedies: target ? targetsFrom(target) : [] }];
  }
  if (asked.length > 0 || (await survey.prober.shortfall(drawn)) > 2 * WORST_QERROR) outdated(column, probes);
  return [];
}

/** Ascending columns whose newest values lie beyond all that the planner knows. */
async function lateFinding(survey: Survey): Promise<Finding | undefined> {
  const { prober, planner, table, rows } = survey;
  if (survey.changed === 'not' || survey.changed === 'never analysed') return undefined;
  const late = new Map<string, Probe[]>();
  for (const { name, listed } of survey.columns.filter(({ isAscending, scale }) => isAscending && scale)) {
    const bounds = boundsOf(listed, SLICES);
    const starts = new Set(
      NEWEST_SLICES.flatMap((slices) => bounds.at(-1 - Math.floor((slices * bounds.length) / SLICES)) ?? []),
    );
    const counted = await prober.counted([...starts].map((value) => [{ column: name, operator: '>=', value }]));
    const probes = counted.filter(({ actual }) => actual >= MATERIAL_ROWS);
    if ((await prober.shortfall(probes)) > WORST_QERROR) late.set(name, probes);
  }
  if (late.size === 0) return undefined;
  const setting = { kind: 'threshold', value: rows > 10_000_000 ? 0.002 : 0.01 } as const;
  const { value: current } = await planner.settings.current(table, setting);
  return {
    columns: [...late.keys()],
    text: 'New rows have higher values than any that the planner knows, until enough have come for an automatic ANALYZE.',
    probes: [...late.values()].flat(),
    remedies: [typeof current === 'number' && current <= setting.value ? [] : [setting]],
  };
}

/** Conditions on a partitioned table are estimated from its partitions, so only its distinct counts matter. */
export async function columnFindings(survey: Survey): Promise<Finding[]> {
  const isWhole = survey.table.partitions.length > 0;
  const late = isWhole ? undefined : await lateFinding(survey);
  const stale = new Map<string, Probe[]>();
  const outdated: Outdated = ({ name }, probes) => stale.set(name, [...(stale.get(name) ?? []), ...probes]);
  const findings = late ? [late] : [];
  for (const column of survey.columns) {
    const isLate = late?.columns.includes(column.name) ?? false;
    findings.push(...(await distinctFinding(survey, column, outdated)));
    if (!isWhole) findings.push(...(await valueFinding(survey, column, isLate, isLate ? () => {} : outdated)));
  }
  if (stale.size === 0) return findings;
  const text =
    survey.changed === 'never analysed' ? 'The table has never been analysed.' : 'The statistics are out of date.';
  return [...findings, { columns: [...stale.keys()], text, probes: [...stale.values()].flat(), remedies: [[]] }];
}
