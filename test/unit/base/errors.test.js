import { expect, test } from 'vitest';
import { asEspalierError, EspalierError, throwIfCancelled } from '../../../src/base/errors.js';
import { enforceLimit } from '../../../src/base/limits.js';
import { refusalOf } from '../refusal.js';

test('an error keeps its code, SQLSTATE and cause when it is given a setting', () => {
  const cause = new Error('inner');
  const error = new EspalierError('ENGINE_ERROR', 'No.', { sqlstate: '42P01', cause }).within('DECTREE');
  expect(error).toMatchObject({ code: 'ENGINE_ERROR', sqlstate: '42P01', message: 'DECTREE: No.' });
  expect(error.cause).toBe(cause);
});

test('what is not an error of ours becomes an internal one', () => {
  const ours = new EspalierError('NO_ROWS', 'None.');
  expect(asEspalierError(ours)).toBe(ours);
  expect(asEspalierError('odd')).toMatchObject({ code: 'INTERNAL_ERROR', sqlstate: 'XX000', message: 'odd' });
});

test('only an aborted signal cancels', () => {
  expect(() => throwIfCancelled(new AbortController().signal)).not.toThrow();
  expect(refusalOf(() => throwIfCancelled(AbortSignal.abort())).sqlstate).toBe('57014');
});

test('a limit may be reached, but not passed', () => {
  expect(() => enforceLimit(1000, 1000, 'classes', 'Merge some.')).not.toThrow();
  expect(refusalOf(() => enforceLimit(1001, 1000, 'classes', 'Merge some.'))).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: 'There are more than 1,000 classes. Merge some.',
  });
});
