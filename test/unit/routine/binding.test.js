import { expect, test } from 'vitest';
import { bind, itemsOf } from '../../../src/routine/binding.js';
import { choice, flag, integer, number, text } from '../../../src/routine/parameter.js';
import { parseParameterString } from '../../../src/sql/parameter-string.js';

const routine = {
  example: 'label=a',
  parameters: {
    label: text('The label.').required(),
    maxDepth: integer('The depth.', { min: 1, max: 62 }).default(10),
    share: number('The share.', { min: 0, max: 1 }),
    measure: choice('The measure.', ['gini', 'entropy'], { info: 'entropy' }),
    verbose: flag('Whether to say more.'),
  },
};
const bound = (written, declared = routine) => bind(declared, parseParameterString(written));
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

test('defaults are filled in, and are settings but not given', () => {
  const { args, settings, given } = bound('label=a');
  expect(args).toEqual({ label: 'a', maxDepth: 10 });
  expect(Object.fromEntries(settings)).toEqual({ label: 'a', maxDepth: '10' });
  expect([...given]).toEqual(['label']);
});

test('keys and choices match in any case, and quotes keep a comma', () => {
  expect(bound('LABEL="a, b", maxdepth=62, share=.5e0, measure=INFO, verbose=T').args).toEqual({
    label: 'a, b',
    maxDepth: 62,
    share: 0.5,
    measure: 'entropy',
    verbose: true,
  });
});

test('a value without a key belongs to the bare key', () => {
  expect(bound('a', { ...routine, bareKey: 'label' }).args.label).toBe('a');
});

test.each([
  ['maxdepth=3', 'MISSING_PARAMETER', /^label is required.*'label=a'/],
  ['label=a, Label=b', 'REPEATED_PARAMETER', /label is given twice \(a and b\)/],
  ['label=a, maxdeph=3', 'UNKNOWN_PARAMETER', /^maxdeph=3: .*Did you mean maxDepth/],
  ['label=a, b', 'SYNTAX_ERROR', /Expected key=value, but found b/],
  ['label=a, maxdepth=0', 'INVALID_PARAMETER', /^maxDepth=0: Expected an integer from 1 to 62/],
  ['label=a, maxdepth=63', 'INVALID_PARAMETER', /from 1 to 62/],
  ['label=a, maxdepth=2.5', 'INVALID_PARAMETER', /an integer/],
  ['label=a, maxdepth=0x10', 'INVALID_PARAMETER', /an integer/],
  ['label=a, share=NaN', 'INVALID_PARAMETER', /a number from 0 to 1/],
  ['label=a, measure=ginni', 'INVALID_PARAMETER', /gini or entropy/],
  ['label=a, verbose=yes', 'INVALID_PARAMETER', /true or false/],
])('%s is refused as %s', (written, code, message) => {
  expect(() => bound(written)).toThrow(failure(code, message));
});

test('the typed API leaves out what is null or undefined, and keeps false and 0', () => {
  const items = itemsOf({ label: ' a ', maxDepth: null, measure: undefined, share: 0, verbose: false });
  expect(bind(routine, items).args).toEqual({ label: 'a', maxDepth: 10, share: 0, verbose: false });
});
