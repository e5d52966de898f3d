import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';

const block = (more = '') => `SET SERVEROUTPUT ON@
BEGIN
  CALL DBMS_OUTPUT.PUT_LINE('a, "b"');
  ${more}
END@
`;

test.each([
  ['table', 'a, "b"\nn\n-\n1\n(1 row)\n'],
  ['csv', '"a, ""b"""\r\nn\r\n1\r\n'],
  ['json', '"a, \\"b\\""\n[{"n":1}]\n'],
])('DBMS_OUTPUT lines go to standard output, as valid %s', async (format, stdout) => {
  const input = `${block()}SELECT 1 AS n\n/\n`;
  expect(await runCli(['--format', format, '--quiet'], { input })).toEqual({ status: 0, stdout, stderr: '' });
});

test('a block that fails still shows what it wrote', async () => {
  const result = await runCli(['--quiet'], { input: block('DROP TABLE missing;') });
  expect(result).toMatchObject({
    status: 1,
    stdout: 'a, "b"\n',
    stderr: expect.stringMatching(/^standard input:2: error/),
  });
});
