// Grows an ensemble from totals that the engine adds up. docs/inside/ensembles-pushdown.md gives the outline.
import type { Context } from '../../../engines/engine.js';
import { binnedInputs, type EnsembleFit, type FitOutcome } from '../fit.js';
import { boostInEngine } from './boosting.js';
import { CodedRows } from './coded-rows.js';
import { forestInEngine } from './forest.js';
import { countThresholds } from './thresholds.js';

export async function fitInEngine(context: Context, fit: EnsembleFit): Promise<FitOutcome> {
  const { set, method } = fit;
  context.progress('binning');
  const thresholds = await countThresholds(context.engine, fit);
  const inputs = binnedInputs(fit, thresholds);
  const rows = new CodedRows(context.engine, set, thresholds);
  const grown = await ('forest' in method
    ? forestInEngine(context, rows, { ...method.forest, inputs })
    : boostInEngine(context, rows, { ...method.boosting, inputs }));
  await rows.drop();
  return { thresholds, grown };
}
