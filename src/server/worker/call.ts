import { asEspalierError, cancelled, EspalierError, throwIfCancelled } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import type { Engine } from '../../engines/engine.js';
import { retryingConflicts } from '../../engines/failures.js';
import {
  CALLER_ROLE,
  CALLER_SCHEMAS,
  CALLER_TEMPORARY_SCHEMA,
  SERVES_ANOTHER,
  temporaryOutOfReach,
} from '../../engines/postgres/catalog.js';
import { STORED_REQUEST } from '../../engines/postgres/worker-calls.js';
import type { CallOptions, ConnectOptions } from '../../index.js';
import type { AnyRoutine } from '../../routine/routine.js';
import { fullName, served } from '../procedures/declarations.js';
import type { CallConnection } from './call-connection.js';
import type { QueueAccess, QueuedCall } from './queue-access.js';
import { storedCall, withOwnTransactions } from './stored-call.js';
import { moduleCall, type ShowRows } from './translation.js';

const PROGRESS_INTERVAL_MS = 500;

export interface WorkerConfig {
  readonly url: string;
  readonly resources: ConnectOptions;
  readonly showRows: ShowRows;
}

/** Where a call runs, and who hears of it. */
export interface CallSetting {
  readonly connection: CallConnection;
  readonly showRows: ShowRows;
  readonly signal: AbortSignal;
  onWait(isWaiting: boolean): void;
}

const STATE_LOST =
  "The worker has none of this session's earlier state for this role. If the worker was restarted or lost its connection, the session's locks, buffers and subscriptions are gone.";

/**
 * Runs a claimed request, and gives its error, if any.
 * Notices and errors go through `control`, since nobody would see them inside the call's transaction.
 */
export async function runRequest(
  request: QueuedCall,
  control: QueueAccess,
  setting: CallSetting,
): Promise<EspalierError | undefined> {
  const { signal } = setting;
  try {
    await perform(request, control, setting);
    return undefined;
  } catch (thrown) {
    const error = signal.aborted ? asEspalierError(signal.reason) : explained(asEspalierError(thrown));
    // If that fails too, the caller sees our connection go.
    await control.fail(request.id, error).catch(() => {});
    return error;
  }
}

/** Gives nothing for a stored routine. */
function routineFor(request: QueuedCall): AnyRoutine | undefined {
  if (request.refusal !== null) throw new EspalierError('PERMISSION_DENIED', request.refusal);
  const routine = served.find((candidate) => fullName(candidate) === request.routine);
  if (routine || request.routine === STORED_REQUEST) return routine;
  throw new EspalierError(
    'UNKNOWN_ROUTINE',
    `The worker has no routine ${shorten(request.routine)}. Run espalier install and espalier worker from the same version.`,
  );
}

async function perform(
  request: QueuedCall,
  control: QueueAccess,
  { connection, showRows, signal, onWait }: CallSetting,
): Promise<void> {
  const routine = routineFor(request);
  const relay = new NoticeRelay(control, request);
  if (request.resumes && !connection.isOpen) relay.listeners.onNotice?.(STATE_LOST);
  const { queue, db } = await connection.open();
  await control.handOver(request.id, queue);
  await adoptCallerSettings(queue.engine, request);
  const { statement, parameters, commitsInParts, reply } = routine
    ? moduleCall(routine, request.arguments, showRows)
    : await storedCall(queue.engine, request.arguments, showRows);
  const callAndReply = async (): Promise<void> => {
    const running = db.execute(statement, { ...relay.listeners, signal, parameters, onWait });
    const outcome = await (routine ? running : withOwnTransactions(queue.engine, running));
    await relay.sent;
    throwIfCancelled(signal);
    if (!(await queue.send(request.id, 'result', reply(outcome)))) throw cancelled();
  };
  // The work and its reply commit together: a caller that gets an error can be sure that nothing was written.
  await (commitsInParts ? callAndReply() : retryingConflicts(queue.engine, callAndReply));
}

/** `pg_catalog` is left out of the path so that it comes first, whatever the caller had. */
async function adoptCallerSettings(
  engine: Engine,
  { caller, sharesLogin, schemas, temporarySchema, timeZone }: QueuedCall,
): Promise<void> {
  const { dialect } = engine;
  const path = schemas.filter((schema) => schema !== 'pg_catalog');
  const settings = {
    [CALLER_ROLE]: dialect.text(caller),
    [SERVES_ANOTHER]: dialect.text(String(!sharesLogin)),
    [CALLER_SCHEMAS]: `ARRAY[${path.map(dialect.text).join(', ')}]::name[]::text`,
    [CALLER_TEMPORARY_SCHEMA]: dialect.text(temporarySchema),
    timezone: dialect.text(timeZone),
    search_path: dialect.text(path.map(dialect.identifier).join(', ')),
  };
  const calls = Object.entries(settings).map(([name, value]) => `pg_catalog.set_config('${name}', ${value}, false)`);
  await engine.query(`SELECT ${calls.join(', ')}`);
}

/** Gives the two errors that mean something else in a worker their right words. */
function explained(error: EspalierError): EspalierError {
  if (error.code === 'SCHEMA_NOT_FOUND' && /no schema "?pg_temp/i.test(error.message)) {
    return temporaryOutOfReach('Schema pg_temp');
  }
  if (!error.code.startsWith('CONNECTION_')) return error;
  // Drivers and pools take class 08 to mean that their own connection is broken.
  return new EspalierError(error.code, `In the worker: ${error.message}`, { sqlstate: '58000' });
}

/** Passes each notice on once, even if the call is run again after a write conflict, and progress now and then. */
class NoticeRelay {
  sent: Promise<unknown> = Promise.resolve();
  private readonly told = new Set<string>();
  private reported = { phase: '', at: 0 };

  readonly listeners: CallOptions = {
    onNotice: (text) => {
      if (!this.told.has(text)) this.send('notice', text);
      this.told.add(text);
    },
    onOutput: (line) => this.send('notice', line),
    onProgress: ({ routine, phase, fraction }) => {
      if (phase === this.reported.phase && Date.now() < this.reported.at + PROGRESS_INTERVAL_MS) return;
      this.reported = { phase, at: Date.now() };
      this.send('progress', `${routine}: ${phase}${fraction === undefined ? '' : `, ${Math.floor(100 * fraction)}%`}`);
    },
  };

  constructor(
    private readonly control: QueueAccess,
    private readonly request: QueuedCall,
  ) {
    this.send('progress', `${request.routine.split('.').at(-1)}: running`);
  }

  /** A lost control connection stops the call by itself. */
  private send(kind: 'notice' | 'progress', text: string): void {
    this.sent = this.control.send(this.request.id, kind, text).catch(() => {});
  }
}
