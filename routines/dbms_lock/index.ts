import { INTEGER } from '../../src/engines/types.js';
import { HeldLocks, LOCK_MODES, LONGEST_LOCK_WAIT } from '../../src/modules/locks/held.js';
import { defineModule } from '../../src/routine/module.js';
import { defineFunction, defineProcedure } from '../../src/routine/procedure.js';
import { runByServer } from '../../src/routine/remote.js';
import { input, output } from '../../src/routine/signature.js';
import { anyValue, boolean, double, integer, varchar } from '../../src/routine/sql-types.js';

const locks = () => import('../../src/modules/locks/locks.js');

/** A lock outlasts transactions. */
const own = { transactions: 'own' } as const;

const id = input(anyValue, 'A number from 0 to 1073741823, or a handle from ALLOCATE_UNIQUE.')
  .required()
  .alias('lock_id', 'lockhandle');
const lockmode = input(integer, 'X_MODE (6) excludes others. NL_MODE (1) excludes nobody.');
const timeout = input(double, 'The most seconds to wait.').default(LONGEST_LOCK_WAIT);

const allocateUnique = defineProcedure({
  ...own,
  name: 'ALLOCATE_UNIQUE',
  summary: 'Gives the handle of a named lock, which is the same on every connection.',
  example: "'nightly', ?",
  signature: {
    lockname: input(varchar(255), "The lock's name. Its case counts.").notNull(),
    lockhandle: output(varchar(255), 'The handle.'),
    expiration_secs: input(
      integer,
      'The least time for which the name keeps its handle. It keeps it for good.',
    ).default(864_000),
  },
  run: async ({ lockname, expiration_secs }, context) => ({
    lockhandle: await (await locks()).handleFor(context, lockname, expiration_secs),
  }),
});

const request = defineFunction({
  ...own,
  name: 'REQUEST',
  summary:
    'Takes a lock. Gives 0 if done, 1 on a timeout, 2 on a deadlock, 3 for a bad argument, 4 if already held, or 5 for a bad handle.',
  example: '42, DBMS_LOCK.X_MODE, 10',
  signature: {
    id,
    lockmode: lockmode.default(LOCK_MODES.X_MODE),
    timeout,
    release_on_commit: input(boolean, 'TRUE gives 3, as in Db2.').default(false),
  },
  returns: integer,
  run: async (args, context) => (await locks()).request(context, args, args.release_on_commit),
});

const convert = defineFunction({
  ...own,
  name: 'CONVERT',
  summary: 'Changes the mode of a lock. Gives what REQUEST does, but 4 if the lock is not held.',
  example: '42, DBMS_LOCK.NL_MODE',
  signature: { id, lockmode: lockmode.notNull(), timeout },
  returns: integer,
  run: async (args, context) => (await locks()).convert(context, args),
});

const release = defineFunction({
  ...own,
  name: 'RELEASE',
  summary: 'Frees a lock. Gives 0 if done, 3 for a bad id, 4 if it is not held, or 5 for a bad handle.',
  example: '42',
  signature: { id },
  returns: integer,
  run: async (args, context) => (await locks()).release(context, args.id),
});

const sleep = defineProcedure({
  ...own,
  name: 'SLEEP',
  summary: 'Pauses the connection.',
  example: '0.25',
  signature: { seconds: input(double, 'How long. Fractions count.').notNull() },
  run: async ({ seconds }, context) => (await locks()).sleep(context, seconds),
});

const constants = Object.entries({ ...LOCK_MODES, MAXWAIT: LONGEST_LOCK_WAIT });

export const dbmsLock = defineModule({
  name: 'DBMS_LOCK',
  property: 'locks',
  routines: runByServer('DBMS_LOCK', [allocateUnique, request, convert, release, sleep]),
  yieldsToEngine: true,
  onlyCoordinates: true,
  state: HeldLocks,
  constants: Object.fromEntries(constants.map(([name, value]) => [name, { value, type: INTEGER }])),
  beforeSql: async (context, sql) =>
    /dbms_lock_det/i.test(sql) ? (await import('../../src/modules/locks/view.js')).provideLockView(context, sql) : sql,
  async close(context) {
    if (context.session.stateOf(HeldLocks).modes.size > 0) await (await locks()).releaseAll(context);
  },
});
