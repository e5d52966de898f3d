import type { ClientBase } from 'pg';
import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../engine.js';

export async function openPostgres(_target: string | ClientBase): Promise<Engine> {
  throw new EspalierError('NOT_SUPPORTED', 'This version has no Postgres engine.');
}
