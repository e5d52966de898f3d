// A routine computes for seconds at a time, which on the server's own thread would hold up every client. So its
// handler runs on another thread, and asks this one for all that it needs of the engine. Its transaction stays here.
import { MessageChannel } from 'node:worker_threads';
import type { Resources } from '../../../base/task.js';
import type { Engine } from '../../../engines/engine.js';
import type { Module } from '../../../routine/module.js';
import type { CallContext, Routine } from '../../../routine/routine.js';
import { handToRoutineThread, routineThreadLost } from '../../routine-thread.js';
import { type ErrorRecord, Rpc, recordOf } from './rpc.js';
import { batchingSink, type ColumnBatch, type SinkShape } from './scans.js';

export interface DelegatedCall
  extends Resources,
    Pick<CallContext, 'routineName' | 'settings' | 'given' | 'otherItems'> {
  readonly module: string;
  readonly lastError: ErrorRecord | undefined;
}

/** What the routine's thread does for the server's. `id` names one of the callbacks that it keeps. */
export type RoutineSide = {
  run(call: DelegatedCall): ReturnType<Routine['run']>;
  abort(): void;
  work(id: number): Promise<void>;
  scanned(id: number, columns: readonly ColumnBatch[], rowsRead: number): void;
};

/** What the server's thread does for the routine's. */
export type EngineSide = {
  forward(part: 'engine' | 'catalog' | 'checks', method: string, args: readonly unknown[]): Promise<unknown>;
  scan(id: number, sql: string, shapes: readonly SinkShape[]): Promise<number>;
  atomically(id: number): Promise<void>;
} & Pick<CallContext, 'notice' | 'progress'>;

/** The module, with routines that run on the other thread. Procedures keep state for the connection, and stay. */
export function delegating(module: Module): Module {
  const routines = module.routines.map((routine) =>
    'parameters' in routine
      ? { ...routine, run: (_: unknown, context: CallContext) => runElsewhere(module.name, context) }
      : routine,
  );
  return { ...module, routines };
}

async function runElsewhere(module: string, context: CallContext): ReturnType<Routine['run']> {
  const { engine, signal, routineName, settings, given, otherItems, threads, memoryBudget, session } = context;
  const { port1: here, port2: there } = new MessageChannel();
  const services: EngineSide = {
    notice: context.notice,
    progress: context.progress,
    forward: (part, method, args) => forward(engine, part, method, args),
    atomically: (id) => engine.atomically(() => rpc.ask('work', id)),
    scan(id, sql, shapes) {
      const sinks = shapes.map(batchingSink);
      const taken = (): ColumnBatch[] => sinks.map((sink) => sink.take());
      return engine.scan(sql, sinks, (rowsRead) => rpc.tell('scanned', id, taken(), rowsRead));
    },
  };
  const rpc: Rpc<RoutineSide> = new Rpc(here, services, routineThreadLost);
  const abort = (): void => rpc.tell('abort');
  handToRoutineThread(there);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    const lastError = session.lastError && recordOf(session.lastError);
    return await rpc.ask('run', { module, routineName, settings, given, otherItems, threads, memoryBudget, lastError });
  } finally {
    signal?.removeEventListener('abort', abort);
    here.close();
  }
}

function forward(engine: Engine, ...[part, method, args]: Parameters<EngineSide['forward']>): Promise<unknown> {
  const target = part === 'engine' ? engine : engine[part];
  return Reflect.apply(Reflect.get(target, method), target, args);
}
