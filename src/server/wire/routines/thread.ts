// The entry point of the thread that runs routines; see delegate.ts.

import { type MessagePort, parentPort } from 'node:worker_threads';
import { MODULES } from '../../../../routines/index.js';
import { cancelled, EspalierError } from '../../../base/errors.js';
import { holdingRows } from '../../../columns/held-rows.js';
import { DuckDbCatalog } from '../../../engines/duckdb/catalog.js';
import { duckDbDialect } from '../../../engines/duckdb/dialect.js';
import { duckDbUpdatableTable } from '../../../engines/duckdb/work-table.js';
import type { Engine } from '../../../engines/engine.js';
import type { Cell, SchemaRef } from '../../../engines/types.js';
import { KINDS } from '../../../kinds/index.js';
import { bind } from '../../../routine/binding.js';
import { SessionState } from '../../../routine/context.js';
import { routinesOf } from '../../../routine/names.js';
import type { CallContext } from '../../../routine/routine.js';
import type { DelegatedCall, EngineSide, RoutineSide } from './delegate.js';
import { errorOf, Rpc } from './rpc.js';
import { type ColumnBatch, pouringInto, shapeOf } from './scans.js';

const CELLS_PER_INSERT = 50_000;

/** For what only procedures use, since they stay on the server's thread. */
function unavailable(): never {
  throw new EspalierError('INTERNAL_ERROR', 'A routine asked for something that its thread does not have.');
}

/** One call of a routine. */
class RoutineRun {
  private readonly rpc: Rpc<EngineSide>;
  private readonly aborter = new AbortController();
  private readonly works: (() => Promise<void>)[] = [];
  private readonly scans: ((columns: readonly ColumnBatch[], rowsRead: number) => void)[] = [];

  constructor(port: MessagePort) {
    const services: RoutineSide = {
      run: (call) => this.run(call),
      abort: () => this.aborter.abort(),
      work: (id) => this.works[id](),
      scanned: (id, columns, rowsRead) => this.scans[id](columns, rowsRead),
    };
    this.rpc = new Rpc(port, services, cancelled);
  }

  private run({ module, lastError, ...call }: DelegatedCall): ReturnType<RoutineSide['run']> {
    const routine = routinesOf(MODULES).find((each) => each.module === module && each.name === call.routineName);
    if (!routine || !('parameters' in routine)) return unavailable();
    // Parsed arguments need not be plain data, so they are parsed again here.
    const items = [...call.settings].flatMap(([key, value]) => (call.given.has(key) ? { key, value } : []));
    const session = new SessionState(MODULES, KINDS);
    session.lastError = lastError && errorOf(lastError);
    const context: CallContext = {
      ...call,
      session,
      engine: this.engine(),
      interpreter: { check: unavailable, run: unavailable, execute: unavailable, evaluate: unavailable },
      signal: this.aborter.signal,
      notice: (text) => this.rpc.tell('notice', text),
      progress: (phase, fraction) => this.rpc.tell('progress', phase, fraction),
    };
    return holdingRows(context.engine, () => routine.run(bind(routine, items).args, context));
  }

  private engine(): Engine {
    const forwarded =
      (method: string, part: Parameters<EngineSide['forward']>[0] = 'engine') =>
      (...args: unknown[]): Promise<never> =>
        this.rpc.ask('forward', part, method, args) as Promise<never>;
    const catalogMethods = Object.getOwnPropertyNames(DuckDbCatalog.prototype);
    // A stored model also names its schema, and its functions cannot cross threads.
    const relations = ({ catalog, schema }: SchemaRef): Promise<never> =>
      forwarded('relations', 'catalog')({ catalog, schema });
    return {
      capabilities: { transactions: true, updates: true, stableVariance: true },
      dialect: duckDbDialect,
      catalog: {
        ...Object.fromEntries(catalogMethods.map((method) => [method, forwarded(method, 'catalog')])),
        relations,
      } as never,
      checks: { syntaxError: forwarded('syntaxError', 'checks'), canPlan: forwarded('canPlan', 'checks') },
      readsFile: forwarded('readsFile'),
      query: forwarded('query'),
      execute: (sql, parameters) => forwarded('execute')(sql, parameters),
      createTable: forwarded('createTable'),
      createTableAs: forwarded('createTableAs'),
      createWorkTable: forwarded('createWorkTable'),
      createWorkTableAs: forwarded('createWorkTableAs'),
      holdQuery: forwarded('holdQuery'),
      createUpdatableTable: (beside, columns) => duckDbUpdatableTable(this.engine(), beside, columns),
      append: forwarded('append'),
      createView: forwarded('createView'),
      drop: forwarded('drop'),
      inTransaction: forwarded('inTransaction'),
      async insert(table, columns, rows) {
        const batch: (readonly Cell[])[] = [];
        const flush = (): Promise<void> => forwarded('insert')(table, columns, batch.splice(0));
        // A row's array may be used again for the next.
        for (const row of rows) if (batch.push([...row]) * columns.length >= CELLS_PER_INSERT) await flush();
        await flush();
      },
      scan: (...args) => this.scan(...args),
      atomically: (work) => this.atomically(work),
      jobs: unavailable,
      coordination: unavailable,
      statistics: unavailable,
      inspection: unavailable,
      stream: unavailable,
      cancellable: unavailable,
      close: unavailable,
    };
  }

  private async scan(...[sql, sinks, onRows]: Parameters<Engine['scan']>): Promise<number> {
    const pour = pouringInto(sinks);
    const id = this.scans.length;
    let firstRow = 0;
    let failure: unknown;
    this.scans[id] = (columns, rowsRead) => {
      if (failure) return;
      try {
        pour(columns, firstRow);
        firstRow = rowsRead;
        onRows(rowsRead);
      } catch (error) {
        failure = error;
      }
    };
    const rows = await this.rpc.ask('scan', id, sql, sinks.map(shapeOf)).finally(() => {
      // Lets go of the sinks.
      this.scans[id] = unavailable;
    });
    if (failure) throw failure;
    return rows;
  }

  private async atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    const results: Result[] = [];
    await this.rpc.ask('atomically', this.works.push(async () => void results.push(await work())) - 1);
    return results[0];
  }
}

parentPort?.on('message', (port: MessagePort) => new RoutineRun(port));
