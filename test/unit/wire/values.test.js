import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MessageReader } from '../../../src/server/wire/protocol/bytes.js';
import { arrayText, readArrayText } from '../../../src/server/wire/values/arrays.js';
import { momentOf, momentText, TimeZone } from '../../../src/server/wire/values/datetime.js';
import { plainDecimal, shortestReal } from '../../../src/server/wire/values/numeric.js';
import { readParameter } from '../../../src/server/wire/values/parameters.js';
import { SCALARS } from '../../../src/server/wire/values/scalars.js';
import { wireTypeWithOid } from '../../../src/server/wire/values/wire-types.js';
import { refusalOf } from '../refusal.js';

const scalarNamed = (wanted) => SCALARS.find(({ name }) => name === wanted);
const STYLE = { zone: TimeZone.UTC, scale: 0 };

// A type, the engine's value, and PostgreSQL's text and binary forms of it.
test.each([
  ['bool', true, 't', '01'],
  ['int2', -2, '-2', 'fffe'],
  ['int8', '-9223372036854775808', '-9223372036854775808', '8000000000000000'],
  ['float4', 1.5, '1.5', '3fc00000'],
  ['float8', -0, '-0', '8000000000000000'],
  ['numeric', '-12345.678', '-12345.678', '0003 0001 4000 0003 0001 0929 1a7c'],
  ['numeric', '0.00001', '0.00001', '0001 fffe 0000 0005 03e8'],
  ['numeric', 0, '0', '0000 0000 0000 0000'],
  ['date', '1999-12-31', '1999-12-31', 'ffffffff'],
  ['date', '-infinity', '-infinity', '80000000'],
  ['time', '00:00:01', '00:00:01', '00000000000f4240'],
  ['timestamp', '1999-12-31 23:59:59.999999', '1999-12-31 23:59:59.999999', 'ffffffffffffffff'],
  ['timestamptz', '2000-01-01 05:30:00+05:30', '2000-01-01 00:00:00+00', '0000000000000000'],
  [
    'interval',
    '1 year 2 months 3 days 00:00:01',
    '1 year 2 mons 3 days 00:00:01',
    '00000000000f4240 00000003 0000000e',
  ],
  ['bytea', 'a\\x00\\x5C', '\\x61005c', '61005c'],
])('the %s %s in both formats', (name, value, text, hex) => {
  const scalar = scalarNamed(name);
  const bytes = Buffer.from(hex.replaceAll(' ', ''), 'hex');
  expect(scalar.text(value, STYLE)).toBe(text);
  expect(scalar.binary(value, STYLE)).toEqual(bytes);
  expect(scalar.read(new MessageReader(bytes, () => new Error('Malformed.')))).toBe(text);
});

test.each([
  ['1.5e3', 0, '1500'],
  ['-1.5E-3', 0, '-0.0015'],
  ['+007.5', 3, '7.500'],
  ['NaN', 2, 'NaN'],
])('%s with %d decimals is %s', (text, scale, plain) => {
  expect(plainDecimal(text, scale)).toBe(plain);
});

test('a REAL is written short, and reads back as itself', () => {
  expect(shortestReal(Math.fround(0.1))).toBe(0.1);
  const property = fc.property(fc.float(), (value) => void expect(Math.fround(shortestReal(value))).toBe(value));
  fc.assert(property, { seed: 1 });
});

test("a moment takes its zone's offset on that day, and keeps its era", () => {
  const zone = new TimeZone('America/New_York');
  expect(momentText(momentOf('2024-03-10 06:59:59Z'), zone)).toBe('2024-03-10 01:59:59-05');
  expect(momentText(momentOf('2024-03-10 07:00:00Z'), zone)).toBe('2024-03-10 03:00:00-04');
  expect(momentText(momentOf('0044-03-15 (BC)'), 'date')).toBe('0044-03-15 BC');
});

test('any items come back from the text of an array', () => {
  expect(arrayText(['a', null, 'null', '', 'b "c"'])).toBe('{a,NULL,"null","","b \\"c\\""}');
  const item = fc.option(fc.string({ unit: fc.constantFrom(...'a{},"\\ \n', 'NULL'), maxLength: 4 }));
  const property = fc.property(fc.array(item), (items) => void expect(readArrayText(arrayText(items))).toEqual(items));
  fc.assert(property, { seed: 1 });
});

test.each(['1,2', '{{1},{2}}', '{1,,2}', '{"a}'])('%s is no array', (text) => {
  expect(refusalOf(() => readArrayText(text)).sqlstate).toBe('22P02');
});

test('a numeric parameter gets a DECIMAL that fits it, or else a DOUBLE', () => {
  const typeFor = (text) => readParameter(Buffer.from(text), 'text', wireTypeWithOid(1700)).type.name;
  expect(['-12.345', '1e40', 'NaN'].map(typeFor)).toEqual(['DECIMAL(5,3)', 'DOUBLE', 'DOUBLE']);
});

test.each([3, 5])('%d bytes are no int4', (length) => {
  expect(refusalOf(() => readParameter(Buffer.alloc(length), 'binary', wireTypeWithOid(23))).sqlstate).toBe('22P03');
});
