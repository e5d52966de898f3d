// What becomes of the views that score with a model, once another has taken its place.
import { asEspalierError } from '../../../src/base/errors.js';
import { listOf } from '../../../src/base/wording.js';
import type { TableRef } from '../../../src/engines/types.js';
import { type ScoringView, viewsOfModel } from '../../../src/models/scoring-views.js';
import { itemsOf } from '../../../src/routine/binding.js';
import type { CallContext, Routine } from '../../../src/routine/routine.js';
import { exactlyWritten, showIdentifier } from '../../../src/sql/names.js';
import { scoringKeys } from '../keys.js';
import { runWithin } from '../trainers.js';

export async function followModel(context: CallContext, model: TableRef, refresh: boolean): Promise<void> {
  const views = await viewsOfModel(context.engine, model);
  const stale = new Set(views);
  // Another role's view would be made with our rights, from a call that the other role wrote.
  const ours = refresh ? views.filter(({ isOurs }) => isOurs) : [];
  for (const view of ours) {
    const { origin } = view;
    const routine =
      origin?.output === 'outtable' && scoringRoutines(context).find(({ name }) => name === origin.routine);
    if (!routine) continue;
    const companion = ours.find(
      (other) => other.origin?.output === 'outtableprob' && stale.has(other) && callText(other) === callText(view),
    );
    const places = {
      model: exactlyWritten(model),
      outtable: exactlyWritten(view),
      outtableprob: companion && exactlyWritten(companion),
    };
    const items = itemsOf({
      ...Object.fromEntries(origin.items.map(({ key, value }) => [key, value])),
      ...places,
      view: true,
      replace: true,
    });
    await runWithin(context, routine, items).catch((error) =>
      Promise.reject(asEspalierError(error).within(`Refreshing the view ${showIdentifier(view.name)}`)),
    );
    for (const done of [view, companion]) if (done) stale.delete(done);
  }
  const fresh = views.filter((view) => !stale.has(view));
  if (fresh.length > 0) context.notice(`Refreshed ${named(fresh, model)}.`);
  if (stale.size === 0) return;
  const wayOut = refresh ? 'Whoever made a view can call' : 'Next time add refresh=true, and now call';
  context.notice(
    `The earlier model still scores in ${named([...stale], model)}. ${wayOut} PREDICT with view=true and replace=true.`,
  );
}

const callText = ({ origin }: ScoringView): string => JSON.stringify([origin?.routine, origin?.items]);

function scoringRoutines({ session }: CallContext): Routine[] {
  return session.modules
    .flatMap(({ routines }) => routines)
    .flatMap((routine) => ('parameters' in routine && routine.parameters.view === scoringKeys.view ? [routine] : []));
}

function named(views: readonly TableRef[], model: TableRef): string {
  const names = views.map(({ schema, name }) =>
    (schema === model.schema ? [name] : [schema, name]).map(showIdentifier).join('.'),
  );
  return `the view${names.length > 1 ? 's' : ''} ${listOf(names, 'and', names.length)}`;
}
