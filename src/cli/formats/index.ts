import { csv } from './csv.js';
import { excel } from './excel.js';
import { json } from './json.js';
import { table } from './table.js';

export const formats = { table, csv, excel, json };

export type FormatName = keyof typeof formats;
