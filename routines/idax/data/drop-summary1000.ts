import { dropSummary } from '../../../src/analysis/summary-tables.js';
import { BIGINT } from '../../../src/engines/types.js';
import { table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';

export const dropSummary1000 = defineRoutine({
  module: 'IDAX',
  name: 'DROP_SUMMARY1000',
  summary: 'Drops the tables that SUMMARY1000 wrote, and nothing else.',
  example: 'intable=overview',
  parameters: { intable: table('The name that SUMMARY1000 had as outtable.').required() },
  result: { row: { NUMTABLES: BIGINT } },
  run: async ({ intable }, context) => ({ NUMTABLES: await dropSummary(context, intable) }),
});
