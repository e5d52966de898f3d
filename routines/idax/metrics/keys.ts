import type { Comparison } from '../../../src/analysis/metrics/pairs.js';
import { EspalierError } from '../../../src/base/errors.js';
import { type Arguments, column, custom, table } from '../../../src/routine/parameter.js';
import { type Name, plainName } from '../../../src/sql/names.js';
import { withoutQuotes } from '../../../src/sql/parameter-string.js';

export const matrixKeys = {
  matrixTable: table('A confusion matrix: a table or view with REAL, PREDICTION and CNT.').required(),
};

export const classKeys = {
  ...matrixKeys,
  class: custom<string, string | number | boolean>(
    'The class to measure against all others.',
    'a class',
    withoutQuotes,
  ).required(),
};

export const comparisonKeys = {
  intable: table('The table or view with the true values.'),
  id: column('The id column of intable.'),
  target: column('The column with the true values.'),
  resulttable: table('The table or view with the predictions.'),
  resultid: column('The id column of resulttable.'),
  resulttarget: column('The column with the predictions.'),
};

/** Scripts name the same six things in two ways. */
export const measureKeys = {
  intable: table(`${comparisonKeys.intable.help} Required, in either spelling.`),
  id: column(`${comparisonKeys.id.help} Required, in either spelling.`),
  target: column(`${comparisonKeys.target.help} Required, in either spelling.`),
  resulttable: table(`${comparisonKeys.resulttable.help} Required, in either spelling.`),
  resultid: column(`${comparisonKeys.resultid.help} The default is ID.`),
  resulttarget: column(`${comparisonKeys.resulttarget.help} The default is CLASS.`),
  true_table: table('Another spelling of intable.'),
  true_id: column('Another spelling of id.'),
  true_column: column('Another spelling of target.'),
  pred_table: table('Another spelling of resulttable.'),
  pred_id: column('Another spelling of resultid.'),
  pred_column: column('Another spelling of resulttarget.'),
};

type MeasureArguments = Arguments<typeof measureKeys>;

export function comparisonOf(args: MeasureArguments): Comparison {
  const either = <Key extends keyof MeasureArguments>(key: Key, other: Key, fallback?: MeasureArguments[Key]) => {
    if (args[key] && args[other]) {
      throw new EspalierError('REPEATED_PARAMETER', `${key} and ${other} mean the same. Keep one.`);
    }
    const value = args[key] ?? args[other] ?? fallback;
    if (value) return value;
    const { help } = comparisonKeys[key as keyof Comparison];
    throw new EspalierError('MISSING_PARAMETER', `${key} (or ${other}) is required. ${help}`);
  };
  const byDefault = (key: string, name: string): Name => ({ ...plainName(name), origin: `${key}=${name}` });
  return {
    intable: either('intable', 'true_table'),
    id: either('id', 'true_id'),
    target: either('target', 'true_column'),
    resulttable: either('resulttable', 'pred_table'),
    resultid: either('resultid', 'pred_id', byDefault('resultid', 'ID')),
    resulttarget: either('resulttarget', 'pred_column', byDefault('resulttarget', 'CLASS')),
  };
}
