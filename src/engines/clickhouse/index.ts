import type { EngineDriver } from '../engine.js';
import { dataTypeOf } from './types.js';

export const clickHouse: EngineDriver = {
  schemes: ['clickhouse', 'clickhouses'],
  open: async (url) => (await import('./open.js')).openClickHouse(url),
  // What old servers take, new ones take too.
  dialect: async () => (await import('./dialect.js')).clickHouseDialect(false, (table) => table),
  kindOfType: (nativeType) => dataTypeOf(nativeType).kind,
};
