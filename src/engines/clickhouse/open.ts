import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../engine.js';

export async function openClickHouse(_target: string): Promise<Engine> {
  throw new EspalierError('NOT_SUPPORTED', 'This version has no ClickHouse engine.');
}
