// The keys `contributions` and `top` of PREDICT.
import { EspalierError } from '../../base/errors.js';
import { planAppendable } from '../../columns/append.js';
import type { OutputRules } from '../../columns/outputs.js';
import type { Context } from '../../engines/engine.js';
import type { QualifiedName } from '../../sql/names.js';
import type { TrainedModel } from '../kind.js';
import type { PositiveClass } from '../positive-class.js';
import { type ScoredColumns, scoredRows } from '../scored-rows.js';
import type { ReadableModel } from '../stored-model.js';
import type { Execution } from '../train.js';
import { explainedClass, requireExplainer } from './choice.js';

export interface ContributionKeys {
  readonly contributions?: QualifiedName;
  readonly top?: number;
}

/** For a table whose rows have been checked and counted. */
type ContributionWriter = (columns: ScoredColumns, count: number) => Promise<void>;

interface ExplainedCall extends ContributionKeys {
  readonly view: boolean;
  readonly execution?: Execution;
  readonly positiveClass?: PositiveClass;
}

/** Refuses what cannot be done before any row is scored. Gives nothing if the call asks for no contributions. */
export async function planContributions(
  context: Context,
  stored: ReadableModel,
  model: TrainedModel,
  { contributions, top, view, execution, positiveClass }: ExplainedCall,
  rules: OutputRules & { readonly append?: boolean },
): Promise<ContributionWriter | undefined> {
  if (!contributions) {
    if (top === undefined) return undefined;
    throw new EspalierError('MISSING_PARAMETER', 'top limits the rows of contributions. Name that table too.');
  }
  const explainerOf = requireExplainer(stored, await stored.kind.scoring());
  const inEngine = view ? 'view=true' : execution === 'pushdown' && 'execution=pushdown';
  if (inEngine) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `contributions does not go with ${inEngine}, since the engine cannot compute them. Keep one.`,
    );
  }
  const output = await planAppendable(context.engine, contributions, rules);
  const classIndex = explainedClass(stored.name, model, positiveClass, (text) => context.notice(text));
  const explainer = explainerOf(model, classIndex);
  return async (columns, count) => {
    const { writeContributions } = await import('./table.js');
    const { table, id, keeping } = await scoredRows(context, columns);
    await writeContributions(context, explainer, { table, id, count }, keeping(output), top);
  };
}
