import { csv } from './csv.js';
import { json } from './json.js';
import { table } from './table.js';

export const formats = { table, csv, json };

export type FormatName = keyof typeof formats;
