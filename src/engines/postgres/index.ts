import type { ClientBase } from 'pg';
import type { EngineDriver } from '../engine.js';
import { kindOfSpelling } from './types.js';

export type PostgresTarget = string | ClientBase;

export const postgres: EngineDriver<PostgresTarget> = {
  schemes: ['postgres', 'postgresql'],
  // Any other object, so that a pool or a client that is not connected gets this driver's advice.
  takes: (target) => typeof target === 'object',
  open: async (target) => (await import('./open.js')).openPostgres(target),
  dialect: async () => (await import('./dialect.js')).postgresDialect,
  kindOfType: kindOfSpelling,
};
