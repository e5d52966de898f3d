// What IMPORT_MODEL may have to be told of a model from XGBoost or LightGBM.
import { EspalierError } from '../../../src/base/errors.js';
import { shorten } from '../../../src/base/wording.js';
import { column, custom, expected, integer, list, table } from '../../../src/routine/parameter.js';
import { parseName } from '../../../src/sql/names.js';
import { listItems, splitOutsideQuotes, withoutQuotes } from '../../../src/sql/parameter-string.js';

function requireDistinct(texts: readonly string[]): void {
  const seen = new Set<string>();
  for (const text of texts) {
    if (seen.has(text)) throw new EspalierError('INVALID_PARAMETER', `${shorten(text)} is given twice. Keep one.`);
    seen.add(text);
  }
}

export const boosterKeys = {
  inputs: list(
    'For XGBoost and LightGBM: all input columns, in the order of training. The default is the names in the document.',
    'columns, as in a;b;c',
    (written, origin) => {
      const names = listItems(written, 'inputs=a;b;c').map((item) => parseName(item, origin));
      requireDistinct(names.map(({ text }) => text));
      return names;
    },
  ),
  classes: custom<string[], string | readonly (string | number | boolean)[]>(
    'For XGBoost and LightGBM: the classes, in the order of their codes. The default is the codes, from 0.',
    'classes, as in no;yes',
    (written) => {
      const classes = splitOutsideQuotes(written, ';')
        .filter((item) => item !== '')
        .map(withoutQuotes);
      if (classes.length < 2 || written.includes('\0')) throw expected('two or more classes, as in no;yes');
      requireDistinct(classes);
      return classes;
    },
  ),
  categories: table(
    'For XGBoost and LightGBM: a table of COLUMNNAME, CODE and VALUE, with the value that each code stood for in training.',
  ),
  id: column('For XGBoost and LightGBM: the column that scoring takes as its id. The default is id.'),
  target: column('For XGBoost and LightGBM: the column that the model predicts. The default is target.'),
  numtrees: integer('For XGBoost and LightGBM: how many rounds to keep, from the first.', { min: 1 }),
};
