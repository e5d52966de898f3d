// What has come of the groups so far: a model for each, or the reason why there is none.
import { type ErrorCode, EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import { pacer } from '../../base/pacing.js';
import { counted, withCommas } from '../../base/wording.js';
import type { Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { FitResult, ModelKind, TrainedModel } from '../kind.js';
import {
  type FailedGroup,
  type GroupedModel,
  type KeyColumn,
  type RowGroup,
  showKey,
  type TrainedGroup,
} from './model.js';
import type { GroupNotices } from './notices.js';
import { groupedModel } from './tables.js';

/** What comes of one group's rows. */
export interface GroupFit<Model> extends FitResult<Model> {
  /** How many it learned from. */
  readonly rows: number;
}

/** The groups of a table, as they are handed to whatever fits them. */
export interface GroupsToFit<Model> {
  readonly by: readonly KeyColumn[];
  readonly groups: readonly RowGroup[];
  /** Runs one group's fit, and keeps its model or the reason why it has none. It must be called once for each group. */
  attempt(group: number, fit: (context: Context) => Promise<GroupFit<Model>>): Promise<void>;
  /** Runs a step before the fit. If the group's rows fail it, that takes the place of the attempt, and it gives nothing. */
  orFailed<Result>(group: number, step: () => Promise<Result>): Promise<Result | undefined>;
}

/** These say that a group's rows do not allow a model. Any other error ends the call. */
const FAULTS_OF_ROWS: readonly ErrorCode[] = ['NO_ROWS', 'INVALID_DATA', 'INVALID_PARAMETER', 'LIMIT_EXCEEDED'];

/** An error with a cause is the engine's, and may have ended the transaction. */
export const isFaultOfRows = (error: unknown): error is EspalierError =>
  error instanceof EspalierError && FAULTS_OF_ROWS.includes(error.code) && error.cause === undefined;

export class GroupFits<Model extends TrainedModel> implements GroupsToFit<Model> {
  private readonly outcomes: (GroupFit<Model> | EspalierError)[] = [];
  private readonly pause: () => Promise<void>;
  private attempts = 0;

  constructor(
    private readonly context: Context,
    readonly by: readonly KeyColumn[],
    readonly groups: readonly RowGroup[],
    private readonly notices: GroupNotices,
  ) {
    this.pause = pacer(context.signal);
  }

  async attempt(group: number, fit: (context: Context) => Promise<GroupFit<Model>>): Promise<void> {
    const { context, groups } = this;
    await this.pause();
    context.progress('fitting', this.attempts++ / groups.length);
    const notice = (text: string): void => this.notices.add(group, text);
    const fitted = await this.orFailed(group, () => fit({ ...context, notice, progress() {}, isOneOfMany: true }));
    if (fitted) this.outcomes[group] = fitted;
  }

  async orFailed<Result>(group: number, step: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await step();
    } catch (error) {
      if (!isFaultOfRows(error)) throw error;
      this.outcomes[group] = error;
      return undefined;
    }
  }

  /** Gives the notices too. It fails if no group has a model. */
  result(member: ModelKind<Model>, { written }: Table): FitResult<GroupedModel<Model>> {
    const { context, by, groups, outcomes } = this;
    const trained: TrainedGroup<Model>[] = [];
    const failures: FailedGroup[] = [];
    let rowsused = 0;
    for (const [at, group] of groups.entries()) {
      const found = outcomes[at];
      if (found instanceof EspalierError) {
        failures.push({ ...group, reason: found.message.replace(`${written.origin}: `, '') });
        continue;
      }
      const { model, details, outcome, rows } = found;
      const record = Object.entries({ ...outcome, rowsused: rows, rowsskipped: group.count - rows });
      const params = new Map(record.map(([name, value]) => [name, String(value)]));
      trained.push({ ...group, model, fit: { details, params } });
      rowsused += rows;
    }
    const firstKey = failures.length > 0 && showKey(by, failures[0].key);
    if (trained.length === 0) {
      throw new EspalierError(
        (outcomes[0] as EspalierError).code,
        `No group could be trained. For ${firstKey}: ${failures[0].reason}`,
      );
    }
    this.notices.give(context, groups);
    if (firstKey) {
      context.notice(
        `${withCommas(failures.length)} of ${counted(groups.length, 'group')} could not be trained, and the model's _GROUPS table gives the reasons. For ${firstKey}: ${failures[0].reason}`,
      );
    }
    const rowsskipped = sum(groups.map(({ count }) => count)) - rowsused;
    return {
      model: groupedModel({ member, by }, trained, failures),
      details: {},
      outcome: { numgroups: trained.length, failedgroups: failures.length, rowsused, rowsskipped },
    };
  }
}
