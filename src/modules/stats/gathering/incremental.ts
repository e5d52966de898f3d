import { counted } from '../../../base/wording.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { PartitionSketches, PartitionState } from '../../../engines/statistics/planner.js';
import { CatalogStatistics, catalogsToChange } from '../catalog/catalog.js';
import { requireOwner, showTable } from '../catalog/names.js';
import { Records } from '../catalog/records.js';
import type { StatisticsTarget } from '../catalog/target.js';
import { listingFor } from './distribution.js';
import type { Measurement } from './gather.js';
import { type ListingRule, measure } from './measure.js';
import type { MethodOpt } from './method-opt.js';
import { GatherPlan } from './plan.js';
import { covers, mergeSketches, type PartitionSketch, sketchOf } from './sketch.js';

const LIST_ALL: ListingRule = ({ planning }, present) =>
  planning?.isListable ? listingFor(present, planning.target) : undefined;

/** Reads the partitions that have changed, and merges the figures of those above them from the sketches of all. */
export class IncrementalGather {
  /** By the partition's id. They are kept with the whole table, so that one query reads them all. */
  private readonly records: Records<PartitionSketch>;
  private readonly changed = new Map<string, PartitionSketch | null>();

  private constructor(
    private readonly target: StatisticsTarget,
    private readonly sketches: PartitionSketches,
    private readonly states: readonly PartitionState[],
    private readonly method: MethodOpt,
    private readonly force: boolean,
  ) {
    this.records = new Records(target.stats, 'K', target.whole);
  }

  /** Gives nothing if a partition is foreign, since nothing tells when its rows change. */
  static async open(
    target: StatisticsTarget,
    method: MethodOpt,
    force: boolean,
  ): Promise<IncrementalGather | undefined> {
    const { sketches } = target.stats;
    const states = await sketches?.states(target.whole);
    if (!sketches || !states || states.some(({ storage }) => storage === 'foreign')) return undefined;
    return new IncrementalGather(target, sketches, states, method, force);
  }

  async measure(): Promise<Measurement[]> {
    const { stats, whole, table: named } = this.target;
    const [root] = await catalogsToChange(stats, whole, { force: this.force, partitions: false });
    const stored = await this.records.all();
    const leaves = this.states.filter(({ storage }) => storage === 'rows');
    for (const id of stored.keys()) if (!leaves.some((leaf) => leaf.id === id)) this.changed.set(id, null);
    const outdated = leaves.filter(({ id, ancestors, mark, analysedAt = 0 }) => {
      const { content, savedAt = 0 } = stored.get(id) ?? {};
      const isNamed = named !== whole && [id, ...ancestors].includes(named.id);
      return isNamed || content?.mark !== mark || analysedAt > savedAt || !covers(content, whole);
    });
    const measurements: Measurement[] = [];
    for (const leaf of outdated) measurements.push(...(await this.read(leaf)));
    const partsOf = ({ id }: StoredTable): PartitionSketch[] =>
      leaves
        .filter(({ ancestors }) => ancestors.includes(id))
        .map((leaf) => (this.changed.get(leaf.id) ?? stored.get(leaf.id)?.content) as PartitionSketch);
    const parents = [root];
    for (const state of this.states.filter(({ storage }) => storage === 'partitions')) {
      parents.push(...(await this.unlessLocked(await stats.tables.describe(state.table))));
    }
    for (const statistics of parents) {
      const { table } = statistics;
      const counts = await mergeSketches(this.sketches, table, partsOf(table), await stats.changes.mark(table, []));
      measurements.push({
        statistics,
        measured: (await GatherPlan.of(statistics, this.method)).measured(counts, 'unread'),
      });
    }
    stats.notice(
      `Read ${outdated.length} of ${counted(leaves.length, 'partition')} of ${showTable(whole)}, and merged its figures from their sketches.`,
    );
    return measurements;
  }

  /** Call once the figures are recorded: a sketch is outdated by any later analysis of its partition. */
  saveSketches(): Promise<void> {
    return this.records.put(this.changed);
  }

  /** A locked partition keeps its own figures, but its rows count in the table's. */
  private async read(state: PartitionState): Promise<Measurement[]> {
    const { stats } = this.target;
    const table = await stats.tables.describe(state.table);
    stats.progress(`measuring ${showTable(table)}`);
    const counts = await measure(stats, table, { ...table, table: true }, undefined, LIST_ALL);
    this.changed.set(state.id, await sketchOf(this.sketches, table, counts, state.mark));
    const [statistics] = await this.unlessLocked(table);
    if (!statistics) return [];
    return [{ statistics, measured: (await GatherPlan.of(statistics, this.method)).measured(counts, 'covered') }];
  }

  private async unlessLocked(table: StoredTable): Promise<CatalogStatistics[]> {
    const { stats } = this.target;
    requireOwner(table);
    const statistics = await CatalogStatistics.open(stats, table);
    if (!statistics.locked || this.force) return [statistics];
    stats.notice(`Skipped ${showTable(table)}, whose statistics are locked.`);
    return [];
  }
}
