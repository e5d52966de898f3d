// Applying advice. Each remedy is measured, and one that does not help is taken back.
import { sum } from '../../../base/floats.js';
import type { PlannerSetting } from '../../../engines/statistics/planner.js';
import { type Finding, WORST_QERROR } from './probes.js';
import type { Survey } from './survey.js';

/** A remedy that leaves an estimate wrong stays only if it cuts the error by this factor. */
const LEAST_GAIN = 1.5;

type Remedy = readonly PlannerSetting[];

const meanOf = (errors: readonly number[]): number => Math.exp(sum(errors.map(Math.log)) / errors.length);

/** One finding, and what has been tried for it. */
export class Treatment {
  /** Undefined if nothing helps. */
  remedy: Remedy | undefined;
  /** The q-errors of the probes with the remedy in place. */
  after?: readonly number[];
  private readonly tried = new Map<Remedy, readonly number[]>();
  private undo: (() => Promise<void>)[] = [];
  private isSettled = false;

  constructor(
    readonly finding: Finding,
    readonly before: readonly number[],
  ) {
    [this.remedy] = finding.remedies;
  }

  async apply({ advice }: Survey): Promise<void> {
    for (const undo of this.undo) await undo();
    this.undo = [];
    for (const setting of this.remedy ?? []) this.undo.push(await advice.apply(setting));
  }

  /** Measures the remedy that is in place, and says whether another is to take its place. */
  async judge({ prober }: Survey): Promise<boolean> {
    const { finding, remedy, tried } = this;
    this.after = await prober.errors(finding.probes);
    if (!remedy || this.isSettled || Math.max(...this.after) <= WORST_QERROR) return false;
    tried.set(remedy, this.after);
    const untried = finding.remedies.find((each) => !tried.has(each));
    this.isSettled = !untried;
    this.remedy = untried ?? this.best();
    return this.remedy !== remedy;
  }

  /** A dearer remedy must gain over a cheaper one, as the first must over none. */
  private best(): Remedy | undefined {
    const { expected = 1 } = this.finding;
    const isLucky = Math.max(...this.before) <= WORST_QERROR;
    let [chosen, worst, mean]: [Remedy | undefined, number, number] = [
      undefined,
      isLucky ? expected : Math.max(...this.before),
      meanOf(this.before),
    ];
    for (const [remedy, errors] of this.tried) {
      if (Math.max(...errors) * LEAST_GAIN > worst && meanOf(errors) * LEAST_GAIN > mean) continue;
      [chosen, worst, mean] = [remedy, Math.max(...errors), meanOf(errors)];
    }
    return chosen;
  }
}

export async function treat(survey: Survey, treatments: readonly Treatment[]): Promise<void> {
  let changed = treatments.filter(({ remedy }) => remedy);
  while (changed.length > 0) {
    for (const treatment of changed) await treatment.apply(survey);
    await survey.planner.analyze(survey.table);
    changed = [];
    for (const treatment of treatments) if (await treatment.judge(survey)) changed.push(treatment);
  }
}
