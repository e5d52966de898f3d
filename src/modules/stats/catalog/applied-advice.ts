import { withCommas } from '../../../base/wording.js';
import { findEntry } from '../../../engines/statistics/entries.js';
import type { StoredColumn, StoredTable } from '../../../engines/statistics/index.js';
import type { Measured, Planner, PlannerSetting } from '../../../engines/statistics/planner.js';
import { showIdentifier } from '../../../sql/names.js';
import { type StatisticsContext, showTable } from './names.js';
import { Records } from './records.js';

interface AppliedSetting {
  readonly setting: PlannerSetting;
  /** What the table had before any advice. */
  readonly before: PlannerSetting;
  /** Of the column, in case it is renamed. */
  readonly position?: number;
}

const subjectOf = (setting: PlannerSetting): string =>
  `${setting.kind} ${'column' in setting ? setting.column : 'name' in setting ? setting.name : ''}`;

/** A distinct count as a setting has it. One that grows with the table is a negative share of the rows. */
export function declaredValue(distinct: number, rows: number, grows: boolean): number {
  return grows ? -Number(Math.min(distinct / rows, 1).toPrecision(4)) : distinct;
}

/** The settings that advice has made in a table's definition. They are ours for as long as nobody else changes them. */
export class AppliedAdvice {
  private constructor(
    private readonly stats: StatisticsContext,
    private readonly planner: Planner,
    private readonly table: StoredTable,
    private readonly applied: Map<string, AppliedSetting>,
  ) {}

  static async open(stats: StatisticsContext, planner: Planner, table: StoredTable): Promise<AppliedAdvice> {
    const stored = (await new Records<AppliedSetting[]>(stats, 'A', table).get()) ?? [];
    const present = stored.flatMap(({ setting, before, position }): AppliedSetting | [] => {
      if (!('column' in setting && 'column' in before)) return { setting, before };
      const { name: column } =
        table.columns.find(({ name }) => name === setting.column) ??
        table.columns.find(({ planning }) => planning?.position === position) ??
        {};
      return column === undefined ? [] : { setting: { ...setting, column }, before: { ...before, column }, position };
    });
    return new AppliedAdvice(stats, planner, table, new Map(present.map((each) => [subjectOf(each.setting), each])));
  }

  /** The share of changed rows at which the table is to be analysed, if advice has lowered it. */
  get threshold(): number | undefined {
    const { setting } = this.applied.get('threshold ') ?? {};
    return setting?.kind === 'threshold' ? (setting.value ?? undefined) : undefined;
  }

  ownsDistinct({ name, planning }: StoredColumn): boolean {
    const declared = planning?.declaredDistinct;
    return declared !== undefined && this.applied.get(`distinct ${name}`)?.setting.value === declared;
  }

  /** Gives the way to take it back. */
  async apply(setting: PlannerSetting): Promise<() => Promise<void>> {
    const subject = subjectOf(setting);
    const earlier = this.applied.get(subject);
    const current = await this.planner.settings.current(this.table, setting);
    const column = this.table.columns.find(({ name }) => 'column' in setting && name === setting.column);
    const before = earlier && isStill(earlier.setting, current) ? earlier.before : current;
    await this.change(setting, { setting, before, position: column?.planning?.position });
    return () => this.change(current, earlier);
  }

  /** Takes back all that is still ours, and gives the statements that did it. */
  async reset(): Promise<string[]> {
    const { settings } = this.planner;
    const statements: string[] = [];
    for (const { setting, before } of [...this.applied.values()]) {
      const statement = settings.statement(this.table, before);
      if (isStill(setting, await settings.current(this.table, setting))) {
        await this.stats.engine.query(statement);
        statements.push(statement);
      } else this.stats.notice(`Did not run ${statement}, because that setting has been changed since the advice.`);
      this.applied.delete(subjectOf(setting));
      await this.save();
    }
    return statements;
  }

  /** Brings our distinct counts up to date after a gather of all rows. Gives the table with only the others' counts declared. */
  async updateDistinct({ entries, rows, isSampled }: Measured): Promise<StoredTable> {
    const columns: StoredColumn[] = [];
    for (const column of this.table.columns) {
      const { name, key, planning } = column;
      const declared = planning?.declaredDistinct;
      const distinct = declared && findEntry(entries, { kind: 'C', key })?.figures.distcnt;
      const isUpdated = distinct && !isSampled && this.ownsDistinct(column);
      columns.push(isUpdated ? { ...column, planning: { ...planning, declaredDistinct: undefined } } : column);
      if (!distinct) continue;
      const value = declaredValue(distinct, rows, declared < 0);
      if (isUpdated && value !== declared) await this.apply({ kind: 'distinct', column: name, value });
      if (!this.ownsDistinct(column) && Math.abs(Math.log2(value / declared)) > 1) {
        this.stats.notice(
          `${showIdentifier(name)} in ${showTable(this.table)} has ${withCommas(distinct)} distinct values, but the planner keeps to the n_distinct of ${declared} in its definition.`,
        );
      }
    }
    return { ...this.table, columns };
  }

  private async change(setting: PlannerSetting, record: AppliedSetting | undefined): Promise<void> {
    await this.stats.engine.query(this.planner.settings.statement(this.table, setting));
    if (record) this.applied.set(subjectOf(setting), record);
    else this.applied.delete(subjectOf(setting));
    await this.save();
  }

  private save(): Promise<void> {
    const records = new Records<AppliedSetting[]>(this.stats, 'A', this.table);
    return records.set(this.applied.size > 0 ? [...this.applied.values()] : null);
  }
}

/** A group is known by its name alone. */
function isStill(ours: PlannerSetting, current: PlannerSetting): boolean {
  return ours.kind === 'group' ? current.value !== null : ours.value === current.value;
}
