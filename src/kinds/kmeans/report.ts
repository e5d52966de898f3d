import { groupBy } from '../../base/collections.js';
import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import { type Content, type Element, element } from '../../base/markup.js';
import { counted, listOf, withCommas } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { ReportContent, ReportRequest } from '../../models/kind.js';
import type { ModelColumn } from '../../models/model-columns.js';
import type { ModelSource, StoredRows } from '../../models/model-tables.js';
import { headline } from '../../models/report/headline.js';
import {
  bar,
  COLOURS,
  decimals,
  figure,
  figureAmong,
  NUMERIC,
  paragraph,
  percent,
  scrolling,
  section,
  table,
} from '../../models/report/html.js';
import type { KmeansModel } from './model.js';
import { KMEANS_STYLE } from './report-style.js';

const MOST_PROFILES = 100;
const MOST_CONTRASTS = 15;
/** The bars end at this many standard deviations. */
const REACH = 2.5;
/** A cluster is described by its greatest few differences, of those that reach half a standard deviation. */
const TRAITS = { most: 3, least: 0.5 };
const NO_VALUES = 'Train with statistics=values to see how common each nominal value is in its cluster and overall.';

/** One input within one cluster, against the whole table. */
interface InputContrast {
  readonly name: string;
  readonly own: Content;
  readonly overall: Content;
  /** The difference in words. */
  readonly trait?: string;
  /** In standard deviations. Absent when the whole is not known. */
  readonly difference?: number;
}

export async function report(
  context: Context,
  model: KmeansModel,
  { testtable }: ReportRequest,
  source: ModelSource,
): Promise<ReportContent> {
  if (testtable)
    throw new EspalierError('WRONG_MODEL_KIND', 'K-means has no target to test against. Leave the test table out.');
  const keptValues = source.has('DISCRETE_STATISTICS');
  const lacksValues = !keptValues && model.inputs.some(({ nominal }) => nominal);
  if (lacksValues) context.notice(NO_VALUES);
  const columns = await source.read('COLUMN_STATISTICS');
  return {
    summary: `K-means clusters, by ${model.metric.distance} distance.`,
    body: sections(model, columns, keptValues ? await source.read('DISCRETE_STATISTICS') : [], lacksValues),
    style: KMEANS_STYLE,
  };
}

function sections(
  model: KmeansModel,
  columnStatistics: StoredRows,
  valueStatistics: StoredRows,
  lacksValues: boolean,
): Element[] {
  const { clusters, inputs } = model;
  const rowCount = sum(clusters.map(({ size }) => size));
  const largestFirst = [...clusters.keys()].sort((a, b) => clusters[b].size - clusters[a].size);
  const sizes = clusters.map(({ size, withinss }, index) => [
    `Cluster ${index + 1}`,
    withCommas(size),
    percent(size / rowCount),
    bar(0, size / clusters[largestFirst[0]].size, COLOURS[0]),
    size > 0 ? figure(Math.sqrt(withinss / size), 3) : '',
  ]);
  const [columns, values] = [columnStatistics, valueStatistics].map((rows) => groupBy(rows, ([, column]) => column));
  const contrasts = inputs.map((input, at) =>
    input.nominal
      ? nominalContrasts(model, at, values.get(input.name) ?? [])
      : numericContrasts(input, columns.get(input.name) ?? []),
  );
  const profiles = largestFirst
    .slice(0, MOST_PROFILES)
    .sort((a, b) => a - b)
    .map((index) =>
      profile(
        index + 1,
        clusters[index].size,
        contrasts.flatMap((contrastOf) => contrastOf(index + 1) ?? []),
      ),
    );
  const cuts = [
    ...(clusters.length > MOST_PROFILES ? [` These are the ${MOST_PROFILES} largest clusters.`] : []),
    ...(inputs.length > MOST_CONTRASTS ? [` Each shows the ${MOST_CONTRASTS} inputs that set it apart most.`] : []),
    ...(lacksValues ? [` This model did not record the shares of nominal values. ${NO_VALUES}`] : []),
  ];
  const shareAt = (rank: number): string => percent(clusters[largestFirst[rank]].size / rowCount);
  const titles = ['Cluster', `Rows${NUMERIC}`, `Share${NUMERIC}`, '', `Radius${NUMERIC}`];
  return [
    headline(
      withCommas(clusters.length),
      `${clusters.length === 1 ? 'cluster' : 'clusters'} of similar rows, by ${counted(inputs.length, 'input')}`,
      paragraph(`The largest has ${shareAt(0)} of the rows, and the smallest ${shareAt(clusters.length - 1)}.`),
    ),
    section(
      'Sizes',
      "The radius is the root mean square of the rows' distances to their centre.",
      scrolling('Sizes', table(titles, sizes)),
    ),
    section(
      'Profiles',
      `Each cluster's means and commonest values against those of all rows. The difference is in standard deviations.${cuts.join('')}`,
      element('div', { class: 'profiles' }, profiles),
    ),
  ];
}

function profile(id: number, size: number, contrasts: readonly InputContrast[]): Element {
  const strength = ({ difference = 0 }: InputContrast): number => Math.abs(difference);
  const strongest = contrasts.toSorted((a, b) => strength(b) - strength(a));
  const telling = new Set(strongest.slice(0, MOST_CONTRASTS));
  const traits = strongest
    .slice(0, TRAITS.most)
    .flatMap((contrast) => (strength(contrast) >= TRAITS.least && contrast.trait) || []);
  const rows = contrasts
    .filter((contrast) => telling.has(contrast))
    .map(({ name, own, overall, difference }): Content[] => {
      if (difference === undefined) return [name, own, overall, '', ''];
      const end = 0.5 + Math.max(-1, Math.min(1, difference / REACH)) / 2;
      return [name, own, overall, bar(0.5, end, COLOURS[difference < 0 ? 0 : 1]), decimals(difference, 1, '+')];
    });
  const titles = ['Input', `Here${NUMERIC}`, `All rows${NUMERIC}`, 'Difference', NUMERIC];
  return element('div', {}, [
    element('h3', {}, [`Cluster ${id}: ${counted(size, 'row')}`]),
    ...(traits.length > 0 ? [paragraph(`It stands out for ${listOf(traits)}.`)] : []),
    table(titles, rows),
  ]);
}

function numericContrasts(
  { name, type }: ModelColumn,
  rows: StoredRows,
): (cluster: number) => InputContrast | undefined {
  const parts = new Map(
    rows.map(([id, , , , , , mean, variance, count]) => [
      Number(id),
      { mean: Number(mean), variance: Number(variance), count: Number(count) },
    ]),
  );
  const all = [...parts.values()];
  const total = sum(all.map(({ count }) => count));
  const whole = sum(all.map(({ mean, count }) => mean * (count / total)));
  const squares = sum(all.map(({ mean, variance, count }) => variance * (count - 1) + count * (mean - whole) ** 2));
  const spread = Math.sqrt(squares / Math.max(1, total - 1));
  const shown = (value: number): string => {
    const day = type.kind === 'date' || type.kind === 'timestamp' ? new Date(value * 1000).toJSON() : null;
    return day?.slice(0, type.kind === 'date' ? 10 : 16).replace('T', ' ') ?? figureAmong(value, spread);
  };
  return (cluster) => {
    const mean = parts.get(cluster)?.mean;
    if (mean === undefined) return undefined;
    const [below, above] = ['date', 'time', 'timestamp'].includes(type.kind) ? ['early', 'late'] : ['low', 'high'];
    const trait = `${mean < whole ? below : above} ${name}`;
    return {
      name,
      own: shown(mean),
      overall: shown(whole),
      trait,
      difference: spread > 0 ? (mean - whole) / spread : 0,
    };
  };
}

/** A value's share is the mean of its indicator, so it is compared as a mean is. */
function nominalContrasts(
  { inputs, clusters }: KmeansModel,
  input: number,
  rows: StoredRows,
): (cluster: number) => InputContrast {
  const { name } = inputs[input];
  const byCluster = groupBy(rows, ([id]) => Number(id));
  return (cluster) => {
    const mode = String(clusters[cluster - 1].centre[input]);
    const row = byCluster.get(cluster)?.find(([, , value]) => value === mode);
    if (!row)
      return {
        name,
        own: element('span', { class: 'label' }, [mode]),
        overall: element('span', { class: 'unknown' }, ['not recorded']),
      };
    const [share, deviation] = row.slice(4).map(Number);
    const whole = share - deviation;
    const difference = whole < 1 ? deviation / Math.sqrt(whole * (1 - whole)) : 0;
    const trait = deviation > 0 ? `${name} being ${mode}` : undefined;
    return { name: `${name} is ${mode}`, trait, own: percent(share), overall: percent(whole), difference };
  };
}
