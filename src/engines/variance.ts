import type { Engine } from './engine.js';

/**
 * Whether `var_pop` subtracts sums of squares, and so loses the digits that the values of a group share.
 * ClickHouse has a stable variant, but old servers crash on it when the table is distributed.
 */
export const varianceCancels = ({ name }: Engine): boolean => name === 'clickhouse';
