import type { DuckDBConnection } from '@duckdb/node-api';
import type { EngineDriver } from '../engine.js';
import { dataTypeOf } from './types.js';

export type DuckDbTarget = string | DuckDBConnection;

export const duckDb: EngineDriver<DuckDbTarget> = {
  schemes: [],
  takes: (target) => typeof target === 'string' || 'prepare' in target,
  open: async (target, options) => (await import('./open.js')).openDuckDb(target, options),
  dialect: async () => (await import('./dialect.js')).duckDbDialect,
  kindOfType: (nativeType) => dataTypeOf(nativeType).kind,
};
