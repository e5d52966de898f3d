// From TUNE's keys to the candidates that it tries.
import { EspalierError } from '../../../src/base/errors.js';
import { listOf, shorten, suggestion } from '../../../src/base/wording.js';
import { type Candidate, combinations, shuffled, takenInTurn } from '../../../src/models/tuning/candidates.js';
import type { Predicted } from '../../../src/models/tuning/metric-names.js';
import { cannotPredict } from '../../../src/models/validation/held-out.js';
import { declaredKey } from '../../../src/routine/binding.js';
import type { CallContext, Routine } from '../../../src/routine/routine.js';
import { type ParameterItem, splitOutsideQuotes } from '../../../src/sql/parameter-string.js';
import { trainersOf } from '../keys.js';
import { findTrainer } from '../trainers.js';
import { familyFor, KNOWN_TRAINERS, predictedByFamily } from './known-trainers.js';

export class SearchSpace {
  /** The keys that are the trainers', each with its values. */
  readonly lists = new Map<string, string[]>();
  /** Those that the call names, or else all that take every one of its keys. */
  readonly trainers: readonly Routine[];
  private readonly isNamed: boolean;

  constructor(context: CallContext, modelTypes: readonly string[] | undefined) {
    const usual = Object.keys(KNOWN_TRAINERS).flatMap((name) =>
      KNOWN_TRAINERS[name]?.onRequest ? [] : trainersOf(context).filter((trainer) => trainer.name === name),
    );
    const offered = modelTypes ? [...new Set(modelTypes.map((name) => findTrainer(context, name)))] : usual;
    const clusters = offered.map(({ name }) => KNOWN_TRAINERS[name]).find((known) => known?.predicts === 'clusters');
    if (clusters) throw cannotPredict(clusters.algorithm);
    for (const item of context.otherItems) this.addList(offered, item);
    this.isNamed = modelTypes !== undefined;
    this.trainers = offered.filter(
      ({ parameters }) => this.isNamed || [...this.lists.keys()].every((key) => key in parameters),
    );
  }

  /** Whether the call has left both the trainers and their settings to TUNE. */
  get isOpen(): boolean {
    return !this.isNamed && !this.hasChoices;
  }

  private get hasChoices(): boolean {
    return [...this.lists.values()].some(({ length }) => length > 1);
  }

  /** What the call's keys say that the target is, if they do. */
  predicted(): Predicted | undefined {
    const named = this.isNamed ? this.trainers.flatMap(({ name }) => KNOWN_TRAINERS[name]?.predicts ?? []) : [];
    const sorts = new Set([...named, ...(this.lists.get('family') ?? []).map(predictedByFamily)]);
    if (sorts.size < 2) return [...sorts][0];
    const message =
      'Some of these trials would predict classes and others numbers, so they cannot be compared. Keep one sort.';
    throw new EspalierError('INVALID_PARAMETER', message);
  }

  /** `classCount` is 0 for a number. Also gives how many there would be without `maxtrials`. */
  candidates(classCount: number, maxtrials: number, seed: number): { chosen: Candidate[]; possible: number } {
    const predicted = classCount > 0 ? 'classes' : 'numbers';
    const suiting = this.trainers.filter(({ name }) => (KNOWN_TRAINERS[name]?.predicts ?? predicted) === predicted);
    if (suiting.length === 0) {
      const message = `No trainer of ${predicted} takes ${listOf([...this.lists.keys()])} in one call. Name the trainers with modelType.`;
      throw new EspalierError('INVALID_PARAMETER', message);
    }
    const all = suiting.map((trainer) => this.candidatesOf(trainer, classCount));
    const possible = takenInTurn(all, Number.POSITIVE_INFINITY).length;
    const drawn = this.hasChoices && possible > maxtrials ? all.map((some) => shuffled(some, seed)) : all;
    return { chosen: takenInTurn(drawn, maxtrials), possible };
  }

  private candidatesOf({ name, parameters }: Routine, classCount: number): Candidate[] {
    const family = name === 'GLM' && { family: familyFor(classCount) };
    const own = this.hasChoices ? [{}] : (KNOWN_TRAINERS[name]?.settings ?? [{}]);
    const given = combinations(new Map([...this.lists].filter(([key]) => key in parameters)));
    return own.flatMap((keys) => given.map((more) => ({ modelType: name, keys: { ...family, ...keys, ...more } })));
  }

  private addList(trainers: readonly Routine[], { key: written, value }: ParameterItem): void {
    if (value === undefined) {
      const message = `Expected key=value, but found ${shorten(written)}. Split lists with semicolons, as in maxdepth=4;6.`;
      throw new EspalierError('SYNTAX_ERROR', message);
    }
    const origin = `${shorten(written)}=${shorten(value)}`;
    const taker = trainers.find((trainer) => declaredKey(trainer, written));
    const key = taker && declaredKey(taker, written);
    if (!key) {
      const hint = suggestion(written, [...new Set(trainers.flatMap(({ parameters }) => Object.keys(parameters)))]);
      const names = listOf(
        trainers.map(({ name }) => name),
        'or',
        trainers.length,
      );
      throw new EspalierError('UNKNOWN_PARAMETER', `${origin}: That is no key of TUNE, nor of ${names}.${hint}`);
    }
    if (key === 'by') {
      const message = `${origin}: TUNE chooses one model for all rows. Train with by and the PARAMETERS that it finds, or tune a group through a view of its rows.`;
      throw new EspalierError('NOT_SUPPORTED', message);
    }
    if (this.lists.has(key))
      throw new EspalierError('REPEATED_PARAMETER', `${key} is given twice. List its values, as in ${key}=a;b.`);
    const { allowed } = taker.parameters[key];
    // A name is one value, and so is what has semicolons of its own.
    const values = /;|name$/.test(allowed) ? [] : splitOutsideQuotes(value, ';').filter(Boolean);
    this.lists.set(key, values.length > 0 ? values : [value]);
  }
}
