import { AlertSubscriber } from '../../src/modules/alerts/subscriber.js';
import { defineModule } from '../../src/routine/module.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { runByServer } from '../../src/routine/remote.js';
import { input, output } from '../../src/routine/signature.js';
import { double, integer, longText, varchar } from '../../src/routine/sql-types.js';

const alerts = () => import('../../src/modules/alerts/alerts.js');

/** A wait must see what others commit meanwhile. */
const own = { transactions: 'own' } as const;

const name = input(varchar(128), "The alert's name. Its case counts.").notNull();
const awaited = {
  message: output(longText, "The alert's message, or NULL if none came."),
  status: output(integer, '0 if an alert came, or 1 if the time ran out.'),
  timeout: input(double, 'The most seconds to wait.').default(86_400_000),
};

const register = defineProcedure({
  ...own,
  name: 'REGISTER',
  summary: 'Subscribes this connection to an alert.',
  example: "'loaded'",
  signature: { name },
  run: async (args, context) => (await alerts()).register(context, args.name),
});

const remove = defineProcedure({
  ...own,
  name: 'REMOVE',
  summary: 'Ends a subscription, and discards its alerts that have not been read.',
  example: "'loaded'",
  signature: { name },
  run: async (args, context) => (await alerts()).remove(context, args.name),
});

const removeAll = defineProcedure({
  ...own,
  name: 'REMOVEALL',
  summary: "Ends all of this connection's subscriptions.",
  example: '',
  signature: {},
  run: async (_, context) => (await alerts()).remove(context),
});

const setDefaults = defineProcedure({
  ...own,
  name: 'SET_DEFAULTS',
  summary: "Sets how often this connection's waits look for an alert.",
  example: '0.2',
  signature: { sensitivity: input(double, 'The most seconds between two looks. At first it is 1.').notNull() },
  run: async ({ sensitivity }, context) => (await alerts()).setSensitivity(context, sensitivity),
});

const signal = defineProcedure({
  ...own,
  name: 'SIGNAL',
  summary: 'Sends an alert to all its subscribers. In a transaction, they get it at the commit.',
  example: "'loaded', 'sales'",
  signature: { name, message: input(longText, 'The message.').required() },
  run: async (args, context) => (await alerts()).signal(context, args.name, args.message),
});

const waitAny = defineProcedure({
  ...own,
  name: 'WAITANY',
  summary: 'Waits for any alert to which this connection has subscribed.',
  example: '?, ?, ?, 60',
  signature: { name: output(varchar(128), "The alert's name, or NULL if none came."), ...awaited },
  run: async ({ timeout }, context) => (await alerts()).wait(context, timeout),
});

const waitOne = defineProcedure({
  ...own,
  name: 'WAITONE',
  summary: 'Waits for one alert to which this connection has subscribed.',
  example: "'loaded', ?, ?, 60",
  signature: { name, ...awaited },
  run: async (args, context) => (await alerts()).wait(context, args.timeout, args.name),
});

export const dbmsAlert = defineModule({
  name: 'DBMS_ALERT',
  property: 'alerts',
  routines: runByServer('DBMS_ALERT', [register, remove, removeAll, setDefaults, signal, waitAny, waitOne]),
  yieldsToEngine: true,
  onlyCoordinates: true,
  state: AlertSubscriber,
  async close(context) {
    const { sid } = context.session.stateOf(AlertSubscriber);
    if (sid !== undefined) await (await alerts()).leave(context, sid);
  },
});
