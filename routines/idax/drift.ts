import { DOUBLE, VARCHAR } from '../../src/engines/types.js';
import { findReadableModel } from '../../src/models/stored-model.js';
import { flag, table } from '../../src/routine/parameter.js';
import { defineRoutine, resultSet } from '../../src/routine/routine.js';
import { withOuttable } from './judging.js';
import { replace, storedModel } from './keys.js';

const COLUMNS = {
  COLUMNNAME: VARCHAR,
  PSI: DOUBLE,
  MISSINGBEFORE: DOUBLE,
  MISSINGNOW: DOUBLE,
  UNSEEN: DOUBLE,
  VERDICT: VARCHAR,
};

export const drift = defineRoutine({
  name: 'DRIFT',
  summary: "Measures how far a table's inputs and predictions have moved from those that a model was trained on.",
  example: 'model=churn, intable=this_month',
  yieldsToEngine: true,
  parameters: {
    model: storedModel,
    intable: table('The table or view to check. It needs no target and no id.').required(),
    basetable: table('A table or view to compare with, in place of the profile that training kept.'),
    outtable: table('A table to write the result to as well.'),
    append: flag('Whether to add the rows to an outtable that already exists.').default(false),
    replace,
  },
  result: { sets: { 'A row for each input, and one for the prediction': COLUMNS } },
  async run(args, context) {
    const stored = await findReadableModel(context, args.model);
    const { allRowsOf } = await import('../../src/models/judging/test-rows.js');
    const current = await allRowsOf(context, args.intable);
    const base = args.basetable && (await allRowsOf(context, args.basetable));
    const reads = [...current.reads, ...(base?.reads ?? []), ...stored.tables.values()];
    return withOuttable(args, context, reads, async () => {
      const { measureDrift } = await import('../../src/models/drift/drift.js');
      const rows = (await measureDrift(context, stored, current, base)).map((column) => ({
        COLUMNNAME: column.name ?? '(prediction)',
        PSI: column.psi,
        MISSINGBEFORE: column.missingBefore,
        MISSINGNOW: column.missingNow,
        UNSEEN: column.unseen ?? null,
        VERDICT: column.verdict,
      }));
      return resultSet(COLUMNS, rows);
    });
  },
});
