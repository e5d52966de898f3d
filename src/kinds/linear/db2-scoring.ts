// Db2's own PREDICT routines for linear models, whose columns differ from PREDICT's.

import { EspalierError } from '../../base/errors.js';
import { ROW_NUMBER } from '../../columns/held-rows.js';
import { findColumn, optionalColumn } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { withMemberChanged } from '../../models/groups/kind.js';
import type { KindScoring } from '../../models/kind.js';
import { type ScoringRequest, scoreTable } from '../../models/score.js';
import type { ReadableModel } from '../../models/stored-model.js';
import { showIdentifier } from '../../sql/names.js';
import type { LinearModel } from './model.js';
import { tableScorer } from './table-scorer.js';

/** Writes ID and the target's name for a regression, and the id's name and PRED for a GLM. Gives the number of rows. */
export function scoreAsDb2(context: Context, stored: ReadableModel, request: ScoringRequest): Promise<number> {
  const { dialect } = context.engine;
  const withDb2Columns: KindScoring<LinearModel>['tableScorer'] = async (_, name, model, table) => {
    const id = request.id ? findColumn(table, request.id) : optionalColumn(table, model.idName);
    const names =
      model.algorithm === 'Linear Regression'
        ? [id ? dialect.fold('ID') : ROW_NUMBER, model.target.name]
        : [id?.name ?? ROW_NUMBER, dialect.fold('PRED')];
    if (names[0].toLowerCase() === names[1].toLowerCase()) {
      throw new EspalierError(
        'INVALID_PARAMETER',
        `The id and the prediction would both be called ${showIdentifier(names[1])}. Use PREDICT, which writes ID and CLASS.`,
      );
    }
    // Without its classes, a bernoulli model gives its mean.
    const scorer = await tableScorer(
      context,
      name,
      model.family === 'bernoulli' ? { ...model, classes: undefined } : model,
      table,
      {},
    );
    const selected = ['ID', 'CLASS'].map(
      (column, at) => `scored.${dialect.identifier(dialect.fold(column))} AS ${dialect.identifier(names[at])}`,
    );
    return {
      ...scorer,
      select: async (rows) => `SELECT ${selected.join(', ')} FROM (${await scorer.select(rows)}) AS scored`,
    };
  };
  const kind = withMemberChanged(stored.kind, (linear) => ({
    ...linear,
    scoring: async () => ({ ...(await linear.scoring()), batchScorer: undefined, tableScorer: withDb2Columns }),
  }));
  return scoreTable(context, { ...stored, kind }, request);
}
