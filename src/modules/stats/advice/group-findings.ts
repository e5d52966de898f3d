// Where the planner is wrong because it takes columns to be independent.
import { groupBy } from '../../../base/collections.js';
import type { LabelSink } from '../../../engines/engine.js';
import { valuesIn } from '../../../engines/statistics/frequencies.js';
import type { ColumnCondition, ColumnGroup, PlannerSetting } from '../../../engines/statistics/planner.js';
import { groupName, kindsFor } from '../gathering/column-groups.js';
import { areFunctional, dependenceOf, type SampledRows, sampleRows } from '../gathering/dependence.js';
import { TARGETS } from './forecast.js';
import { type Finding, MATERIAL_ROWS, type Probe, qError, WORST_QERROR } from './probes.js';
import type { ExaminedColumn, Survey } from './survey.js';

/** A combination of values has fewer rows than either value, so it matters from fewer. */
const MATERIAL_GROUP_ROWS = MATERIAL_ROWS / 2;
const [MOST_SCREENED_COLUMNS, MOST_SCREENED_PAIRS, LEAST_LIFT] = [32, 12, 2.5];
const MOST_MEAN_BYTES = 100;
/** ANALYZE's work on dependencies grows steeply with the columns. */
const MOST_GROUP_COLUMNS = 4;
const DRAWN_PROBES = 16;
const MOST_GROUP_TARGET = 5000;

interface GroupCandidate {
  readonly columns: readonly ExaminedColumn[];
  /** The user's own conditions on just these columns. */
  readonly asked: ColumnCondition[][];
  isGroupedBy: boolean;
}

interface WrongGroup {
  readonly columns: readonly ExaminedColumn[];
  readonly probes: readonly Probe[];
  readonly cause: 'functional' | 'correlated' | 'grouped';
  /** How many of its combinations have rows enough to matter. */
  readonly material: number;
}

/** The rows that share a typical row's value. */
const typicalCount = ({ spectrum, present }: ExaminedColumn): number =>
  spectrum.reduce((sum, { count, values }) => sum + count * count * values, 0) / present;

/** The sets of columns that the user's queries and the indexes have together. */
function namedCandidates({ columns, table, uses }: Survey): Map<string, GroupCandidate> {
  const candidates = new Map<string, GroupCandidate>();
  const add = (names: readonly string[]): GroupCandidate | undefined => {
    const own = columns.filter(({ name }) => names.includes(name));
    if (own.length < Math.max(2, new Set(names).size) || own.length > MOST_GROUP_COLUMNS) return undefined;
    const id = own.map(({ key }) => key).join();
    if (!candidates.has(id)) candidates.set(id, { columns: own, asked: [], isGroupedBy: false });
    return candidates.get(id);
  };
  for (const { filter, groupedBy } of uses) {
    const complete = filter.filter(({ operator, value }) => value !== undefined || operator.startsWith('IS'));
    add(filter.filter(({ operator }) => operator === '=').map(({ column }) => column));
    add(complete.map(({ column }) => column))?.asked.push(complete);
    const grouped = add(groupedBy);
    if (grouped) grouped.isGroupedBy = true;
  }
  for (const index of table.indexes) for (const length of [2, 3]) add(index.columns.slice(0, length));
  return candidates;
}

function dependentPairs(sample: SampledRows, columns: readonly ExaminedColumn[]): ExaminedColumn[][] {
  const pairs = columns.flatMap((first, at) => columns.slice(at + 1).map((second) => [first, second]));
  return pairs
    .map((pair) => ({
      pair,
      lift: dependenceOf(sample.get(pair[0]) as LabelSink, sample.get(pair[1]) as LabelSink).lift,
    }))
    .filter(({ lift }) => lift >= LEAST_LIFT)
    .sort((a, b) => b.lift - a.lift)
    .slice(0, MOST_SCREENED_PAIRS)
    .map(({ pair }) => pair);
}

/** The values of some rows, spread evenly over the sample. */
function drawnFilters(columns: readonly ExaminedColumn[], sinks: readonly LabelSink[]): ColumnCondition[][] {
  const whole = [...sinks[0].codes.keys()].filter((row) => sinks.every(({ codes }) => codes[row] >= 0));
  const count = Math.min(DRAWN_PROBES, whole.length);
  return Array.from({ length: count }, (_, at) => whole[Math.floor(((at + 0.5) * whole.length) / count)]).map((row) =>
    columns.map(({ name }, at) => ({ column: name, operator: '=', value: sinks[at].labels[sinks[at].codes[row]] })),
  );
}

/** For each filter: whether both the planner and true independence miss its rows by far. */
async function judge(
  { prober, rows }: Survey,
  filters: readonly ColumnCondition[][],
): Promise<{ probe: Probe; isMaterial: boolean; isWrong: boolean }[]> {
  const parts = filters.map((filter) => [...groupBy(filter, ({ column }) => column).values()]);
  const counted = await prober.counted([...filters, ...parts.flat()]);
  const probes = counted.splice(0, filters.length);
  const estimates = await prober.estimates(probes);
  return probes.map((probe, at) => {
    const independent = counted
      .splice(0, parts[at].length)
      .reduce((product, { actual }) => (product * actual) / rows, rows);
    const isMaterial = Math.max(probe.actual, estimates[at]) >= MATERIAL_GROUP_ROWS;
    const error = Math.min(qError(estimates[at], probe.actual), qError(independent, probe.actual));
    return { probe, isMaterial, isWrong: isMaterial && error > WORST_QERROR };
  });
}

async function examine(
  survey: Survey,
  sample: SampledRows,
  { columns, asked, isGroupedBy }: GroupCandidate,
): Promise<WrongGroup[]> {
  const { prober, stats, table } = survey;
  const sinks = columns.map((column) => sample.get(column) as LabelSink);
  const askable: ColumnCondition[][] = [];
  for (const filter of asked) if (await prober.canAsk(filter)) askable.push(filter);
  const judged = await judge(survey, [...askable, ...drawnFilters(columns, sinks)]);
  const wrong = judged.map(({ isWrong }) => isWrong);
  const isDependent = wrong.slice(0, askable.length).includes(true) || wrong.filter(Boolean).length >= DRAWN_PROBES / 4;
  if (!isDependent && !isGroupedBy) return [];
  const [{ spectrum }] = await stats.tables.frequencies(table, [{ keys: columns.map(({ value }) => value) }]);
  const grouping = prober.grouping(
    columns.map(({ name }) => name),
    valuesIn(spectrum),
  );
  const material = valuesIn(spectrum.filter(({ count }) => count >= MATERIAL_GROUP_ROWS));
  if (!isDependent) {
    const [error] = await prober.errors([grouping]);
    return error > WORST_QERROR ? [{ columns, probes: [grouping], cause: 'grouped', material }] : [];
  }
  const probes = judged.filter(({ isMaterial }) => isMaterial).map(({ probe }) => probe);
  const onlyEquals = askable.flat().every(({ operator }) => operator === '=');
  const cause = onlyEquals && areFunctional(sinks) ? 'functional' : 'correlated';
  return [{ columns, probes: isGroupedBy ? [...probes, grouping] : probes, cause, material }];
}

/** One object holds the dependencies among several columns. */
function joinFunctional(groups: readonly WrongGroup[]): WrongGroup[] {
  const joined: WrongGroup[] = [];
  for (const group of groups) {
    const union = ({ columns }: WrongGroup): ExaminedColumn[] => [...new Set([...columns, ...group.columns])];
    const at = joined.findIndex(
      (other) =>
        [group, other].every(({ cause }) => cause === 'functional') &&
        union(other).length <= Math.min(MOST_GROUP_COLUMNS, other.columns.length + group.columns.length - 1),
    );
    if (at < 0) joined.push(group);
    else {
      const { probes, material } = joined[at];
      const columns = union(joined[at]).sort((a, b) => a.planning.position - b.planning.position);
      joined[at] = {
        ...group,
        columns,
        probes: [...probes, ...group.probes],
        material: Math.max(material, group.material),
      };
    }
  }
  return joined;
}

const CAUSES = {
  functional: 'One of these columns decides another, but the planner takes them to be independent.',
  correlated: 'Their values go together, but the planner takes them to be independent.',
  grouped: 'The planner misjudges the number of their combinations, by which your queries group.',
};

function findingOf(
  { stats, table }: Survey,
  { columns, probes, cause, material }: WrongGroup,
  taken: ReadonlySet<string>,
): Finding {
  const { dialect } = stats.engine;
  const names = columns.map(({ name }) => name);
  const keys = names.map(dialect.identifier);
  const name = groupName(dialect, table, keys);
  const usual = Math.max(...columns.map(({ planning }) => planning.target));
  const needed = Math.min(TARGETS.find((target) => target >= 1.2 * material) ?? MOST_GROUP_TARGET, MOST_GROUP_TARGET);
  const dependencies: ColumnGroup = { keys, kinds: kindsFor(true) };
  const list: ColumnGroup = { keys, kinds: ['ndistinct', 'mcv'], target: 1.2 * material > usual ? needed : undefined };
  const choices = {
    functional: [dependencies, list],
    correlated: [list, dependencies],
    grouped: [{ keys, kinds: ['ndistinct' as const] }],
  };
  const remedies = choices[cause].map((value): PlannerSetting[] => [{ kind: 'group', name, value }]);
  return { columns: names, text: CAUSES[cause], probes, remedies: taken.has(name) ? [[]] : remedies };
}

export async function groupFindings(survey: Survey): Promise<Finding[]> {
  const { stats, planner, table, rows } = survey;
  if (table.partitions.length > 0) return [];
  const candidates = namedCandidates(survey);
  const screened = survey.columns
    .filter(
      (column) =>
        column.distinct > 1 &&
        column.bytes <= MOST_MEAN_BYTES * column.present &&
        typicalCount(column) >= MATERIAL_GROUP_ROWS,
    )
    .slice(0, MOST_SCREENED_COLUMNS);
  const sampled = new Set([...screened, ...[...candidates.values()].flatMap(({ columns }) => columns)]);
  if (sampled.size < 2) return [];
  const sample = await sampleRows(stats, table, [...sampled], rows);
  for (const columns of dependentPairs(sample, screened)) {
    const id = columns.map(({ key }) => key).join();
    if (!candidates.has(id)) candidates.set(id, { columns, asked: [], isGroupedBy: false });
  }
  const wrong: WrongGroup[] = [];
  for (const candidate of candidates.values()) wrong.push(...(await examine(survey, sample, candidate)));
  const taken = new Set((await planner.settings.groups(table)).keys());
  return joinFunctional(wrong).map((group) => findingOf(survey, group, taken));
}
