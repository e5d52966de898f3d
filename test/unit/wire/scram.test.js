import { expect, test } from 'vitest';
import { startExchange, verifierFor } from '../../../src/server/wire/scram.js';
import { refusalOf } from '../refusal.js';

test('SCRAM agrees with the example of RFC 7677', () => {
  const verifier = verifierFor('pencil', Buffer.from('W22ZaJ0SNY7soEsUEjb6gQ==', 'base64'), 4096);
  const exchange = startExchange(verifier, 'n,,n=user,r=rOprNGfwEbeRWgbNEkqO', '%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0');
  const nonce = 'r=rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0';
  const proof = 'p=dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=';
  expect(exchange.finish(`c=biws,${nonce},${proof}`)).toBe('v=6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=');
  expect(exchange.finish(`c=biws,${nonce},${proof.replace('d', 'e')}`)).toBeUndefined();
  expect(() => exchange.finish(`c=biws,r=other,${proof}`)).toThrow(/malformed/);
});

const keyOf = (password) => verifierFor(password, Buffer.from('salt'), 1).storedKey.toString('hex');

test('passwords are prepared as in the examples of RFC 4013', () => {
  expect(['I\u00adX', '\u2168', '\u00aa'].map(keyOf)).toEqual(['IX', 'IX', 'a'].map(keyOf));
  expect(keyOf('USER')).not.toBe(keyOf('user'));
});

test('a password that SASLprep rejects is used as it stands', () => {
  expect(keyOf('\u0007\u2168')).not.toBe(keyOf('\u0007IX'));
});

test.each(['', 'n,,n=user,r=', 'p=tls-unique,,n=user,r=abc', 'n,a=admin,n=user,r=abc'])(
  'the first message %j is refused',
  (first) => {
    expect(refusalOf(() => startExchange(verifierFor('x', Buffer.from('salt'), 1), first)).sqlstate).toBe('08P01');
  },
);
