import { connect } from '../../../dist/src/index.js';

export const duckDbEngines = [{ name: 'duckdb', kind: 'duckdb', open: (options) => connect(':memory:', options) }];
