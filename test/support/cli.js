import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';

const main = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

function start(program, args, { input = '', env, cwd } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ESPALIER_DB: undefined, ...env } });
  onTestFinished(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  // The command may exit without reading its input.
  child.stdin.on('error', () => {});
  if (input !== null) child.stdin.end(input);
  const finished = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve({ status, ...output }));
  });
  return { child, finished, output };
}

/** Starts the command. `finished` resolves to `{ status, stdout, stderr }`. Options: `input`, `env`, `cwd`. */
export const startCli = (args, options) => start(process.execPath, [main, ...args], options);

export const runCli = (args, options) => startCli(args, options).finished;

/** `runCliOnTerminal` relies on the `script` of util-linux. */
export const canOpenTerminal = process.platform === 'linux';

function startOnTerminal(args, { env, input } = {}) {
  const line = [process.execPath, main, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
  const script = ['--quiet', '--return', '--command', `stty cols 200; exec ${line}`, '/dev/null'];
  return start('script', script, { input, env: { TERM: 'xterm', SHELL: '/bin/sh', ESPALIER_HISTORY: '', ...env } });
}

/** Runs the command on a pseudo-terminal and resolves to everything sent to the screen. */
export const runCliOnTerminal = async (args) => (await startOnTerminal(args).finished).stdout;

/**
 * Opens the shell on a pseudo-terminal. `type(keys, pattern)` waits until what the keys bring to the screen matches,
 * by default until the next prompt, and resolves to that text without escape sequences.
 */
export async function openShell(args = [], env = {}) {
  const { child, finished, output } = startOnTerminal(args, { env, input: null });
  const type = (keys, pattern = /\nespalier> $/) => {
    const from = output.stdout.length;
    child.stdin.write(keys);
    const shown = () => stripVTControlCharacters(output.stdout.slice(from)).replaceAll('\r', '');
    const check = () => {
      expect(shown()).toMatch(pattern);
      return shown();
    };
    return vi.waitFor(check, { timeout: 25_000, interval: 10 });
  };
  return { type, finished, greeting: await type('', /espalier> $/) };
}

/** A path in a folder that is removed after the test. The file is written if `content` is given. */
export function scratchFile(name, content) {
  const folder = mkdtempSync(join(tmpdir(), 'espalier-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, name);
  if (content !== undefined) writeFileSync(path, content);
  return path;
}
