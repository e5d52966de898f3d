import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { element, inlineMarkup, isWritable, xmlLines } from '../../../src/base/markup.js';

test('an XML parser reads back any text and any attribute', () => {
  const text = fc.string({ unit: fc.constantFrom(...'<>&"\' \t\r\n\u0085\u2028a🌳', ']]>', '&amp;', '<!--') });
  const parser = new DOMParser({ onError: onErrorStopParsing });
  const property = fc.property(text, (value) => {
    const root = parser.parseFromString(inlineMarkup(element('a', { value }, [value])), 'text/xml').documentElement;
    expect([root.getAttribute('value'), root.textContent]).toEqual([value, value]);
  });
  fc.assert(property, { seed: 1 });
});

test.each(['\0', '\u001b', '\ud800', '\uffff'])('%j cannot be written, and is replaced', (character) => {
  expect([isWritable(`a${character}`), isWritable('a\t🌳')]).toEqual([false, true]);
  expect(inlineMarkup(`a${character}`)).toBe('a\ufffd');
});

test('indenting adds no blank to text, and an undefined attribute is left out', () => {
  const tree = element('a', { n: 0, gone: undefined }, [element('b'), element('c', {}, ['x', element('d')])]);
  expect([...xmlLines(tree)]).toEqual(['<a n="0">', '  <b/>', '  <c>x<d></d></c>', '</a>']);
});
