import { ClientLabels } from '../../src/modules/application-info/client.js';
import { reportLongOperation } from '../../src/modules/application-info/long-operations.js';
import { defineModule } from '../../src/routine/module.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { double, integer, varchar } from '../../src/routine/sql-types.js';
import { clientRegisters, clientRoutines } from './client.js';

const setSessionLongops = defineProcedure({
  name: 'SET_SESSION_LONGOPS',
  summary: 'Records the progress of a long operation in SYSTOOLS.SESSION_LONGOPS.',
  example: "-1, 0, 'Nightly load', 0, 0, 3, 10, 'sales', 'files'",
  signature: {
    rindex: input(integer, '-1 adds a row. Any other value is the APPLICATION_HANDLE of the row to update.').notNull(),
    slno: input(integer, 'Ignored, as in Db2.').required(),
    op_name: input(varchar(64), 'The name of the operation.').required(),
    target: input(integer, 'A number for the object that is worked on.').required(),
    context: input(integer, 'Any number that the caller wants kept.').required(),
    sofar: input(double, 'The work done.').required(),
    totalwork: input(double, 'The work to do in all.').required(),
    target_desc: input(varchar(32), 'The object that is worked on.').required(),
    units: input(varchar(32), 'What sofar and totalwork count.').required(),
  },
  run: (args, { engine }) => reportLongOperation(engine, args.rindex, args),
});

export const dbmsApplicationInfo = defineModule({
  name: 'DBMS_APPLICATION_INFO',
  property: 'applicationInfo',
  routines: [...clientRoutines, setSessionLongops],
  state: ClientLabels,
  registers: clientRegisters,
});
