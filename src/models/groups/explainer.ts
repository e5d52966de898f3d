// Each row's contributions come from the model of its group. A row has NaN if it has none, or one that lacks the class.
import { whileExplaining } from '../contributions/choice.js';
import type { KindScoring, RowExplainer, TrainedModel } from '../kind.js';
import { classesOfModel, spreadOver } from './classes.js';
import type { GroupedModel } from './model.js';
import { groupRoutes } from './routes.js';

/** Some neighbouring rows of one group, as its model takes them. */
interface MemberRows {
  readonly explainer: RowExplainer;
  readonly columns: readonly Float64Array[];
  readonly count: number;
  /** Takes what the member's explainer gives for them. */
  put(own: Float64Array): void;
}

export function groupedExplainer<Model extends TrainedModel>(
  model: GroupedModel<Model>,
  member: Required<Pick<KindScoring<Model>, 'batchScorer' | 'explainer'>>,
  classIndex?: number,
): RowExplainer {
  const { by, groups } = model;
  const classes = classesOfModel(model);
  const routes = groupRoutes(
    model,
    groups.map((group) => member.batchScorer(group.model).inputs),
  );
  const width = 1 + routes.inputs.length - by.length;

  function explainerOf(own: Model): RowExplainer | undefined {
    const ownClass = classes && spreadOver(classes, own)[classIndex ?? 0];
    return ownClass === -1 ? undefined : member.explainer(own, ownClass);
  }

  // An explainer may hold much memory, so only the latest is kept.
  let latest: { readonly group: number; readonly explainer?: RowExplainer } | undefined;
  function* membersIn(columns: readonly Float64Array[], count: number, results: Float64Array): Generator<MemberRows> {
    for (const run of routes.runsIn(columns, count)) {
      const { group, start, end } = run;
      if (group === undefined) continue;
      if (latest?.group !== group) latest = { group, explainer: explainerOf(groups[group].model) };
      const { explainer } = latest;
      if (!explainer) continue;
      const places = [0, ...explainer.inputs.map((input) => 1 + routes.placeOf(input) - by.length)];
      const put = (own: Float64Array): void => {
        results.fill(0, start * width, end * width);
        for (let row = start, at = 0; row < end; row++)
          for (const place of places) results[row * width + place] = own[at++];
      };
      yield { explainer, columns: routes.readerFor(explainer.inputs)(columns, run), count: end - start, put };
    }
  }

  return {
    inputs: routes.inputs,
    keyCount: by.length,
    scale: 'raw score',
    explain(columns, count) {
      const results = new Float64Array(count * width).fill(Number.NaN);
      for (const rows of membersIn(columns, count, results)) rows.put(rows.explainer.explain(rows.columns, rows.count));
      return results;
    },
    withThreads: (task, _, work) =>
      work(async (columns, count) => {
        const results = new Float64Array(count * width).fill(Number.NaN);
        for (const rows of membersIn(columns, count, results)) {
          await whileExplaining(task, rows.explainer, rows.count, async (explain) =>
            rows.put(await explain(rows.columns, rows.count)),
          );
        }
        return results;
      }),
  };
}
