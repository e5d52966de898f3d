import { VARCHAR } from '../../src/engines/types.js';
import type { MonitorRequest, ReportName } from '../../src/modules/reports/monitor.js';
import { defineModule } from '../../src/routine/module.js';
import { expected } from '../../src/routine/parameter.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, type Signature } from '../../src/routine/signature.js';
import { bigint, integer, type SqlType, varchar } from '../../src/routine/sql-types.js';

function checked<Held>(type: SqlType<Held>, wanted: string, fits: (value: Held) => boolean): SqlType<Held> {
  return {
    ...type,
    convert(value) {
      const held = type.convert(value);
      if (fits(held)) return held;
      throw expected(wanted);
    },
  };
}

const monitoring_interval = input(
  checked(integer, '0 to 3,600 seconds', (seconds) => seconds >= 0 && seconds <= 3600),
  'The seconds to wait, over which the change is shown. 0 shows totals.',
).default(10);
const member = input(
  checked(integer, 'NULL or 0, since there is one member', (number) => number === 0),
  'NULL or 0, which are both the server that you are connected to.',
);
const cache_interval = input(
  checked(integer, 'NULL, since the engine does not record when a statement last ran', () => false),
  'Only NULL, for all statements.',
);
const section_type = input(
  checked({ ...varchar(1), convert: (value) => varchar(1).convert(value).trim().toUpperCase() }, 'D or S', (type) =>
    /^[DS]?$/.test(type),
  ),
  'D for dynamic statements, which all are, or S for static ones.',
);

function defineReport<const Name extends ReportName, Declared extends Signature>(
  name: Name,
  summary: string,
  signature: Declared,
) {
  return defineProcedure({
    name,
    summary,
    example: 'monitoring_interval' in signature ? '0' : '',
    // A transaction would see the same figures before and after the wait.
    transactions: 'own',
    signature,
    rows: { TEXT: VARCHAR },
    run: async (args, context) =>
      (await import('../../src/modules/reports/monitor.js')).report(context, name, args as MonitorRequest),
  });
}

export const monreport = defineModule({
  name: 'MONREPORT',
  property: 'monreport',
  yieldsToEngine: true,
  routines: [
    defineReport('DBSUMMARY', "Reports the database's throughput and size.", { monitoring_interval }),
    defineReport('CONNECTION', "Reports the database's throughput, and each connection.", {
      monitoring_interval,
      application_handle: input(bigint, 'One connection. NULL means all.'),
    }),
    defineReport('CURRENTAPPS', 'Reports what each connection is doing now.', {}),
    defineReport('CURRENTSQL', 'Reports the statements that have been running longest.', { member }),
    defineReport('LOCKWAIT', 'Reports who is waiting for a lock, and who holds it.', {}),
    defineReport('PKGCACHE', 'Reports the statements that have taken most time.', {
      cache_interval,
      section_type,
      member,
    }),
  ],
  beforeSql: async (context, sql) =>
    /^\s*(show|desc|describe|explain)\s/i.test(sql)
      ? (await import('../../src/modules/reports/show.js')).translateShow(context, sql)
      : sql,
});
