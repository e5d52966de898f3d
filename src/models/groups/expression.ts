import { trainedField, unqualifiedOperand } from '../exchange/sql.js';
import type { KindExpression, TrainedModel } from '../kind.js';
import { positiveIn } from './classes.js';
import { hasKeySql } from './key-sql.js';
import type { GroupedModel } from './model.js';

/** A CASE with each group's own expression, which is NULL for any other key. */
export function groupedExpression<Model extends TrainedModel>(
  member: KindExpression<Model>,
): KindExpression<GroupedModel<Model>> {
  return {
    mostBytes: member.mostBytes,
    expression(dialect, model, requireRoom, positive) {
      const fields = model.by.map((column) => trainedField(dialect, column));
      let bytes = 0;
      const arms = model.groups.map(({ key, model: own }) => {
        const ownPositive = positive && positiveIn(model, own, positive);
        const value =
          positive && !ownPositive && positive.threshold === undefined
            ? dialect.double(0)
            : member.expression(dialect, own, (more) => requireRoom(bytes + more), ownPositive);
        bytes += value.length;
        return `WHEN ${hasKeySql(dialect, fields, [key], unqualifiedOperand)} THEN ${value}`;
      });
      return `CASE ${arms.join('\n')} END`;
    },
  };
}
