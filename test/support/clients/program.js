import { spawn } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const besideThis = (name) => fileURLToPath(new URL(name, import.meta.url));

/** Runs a client program on some input, and resolves to its output. It rejects unless the program succeeds. */
export async function runProgram(program, args, input) {
  const child = spawn(program, args, { env: { ...process.env, LC_ALL: 'C.UTF-8' } });
  child.stdin.on('error', () => {}).end(input);
  const exited = new Promise((resolve, reject) => child.on('error', reject).on('close', resolve));
  const [stdout, stderr, status] = await Promise.all([text(child.stdout), text(child.stderr), exited]);
  if (status !== 0) throw new Error(`${program} exited with status ${status}: ${stderr}`);
  return { stdout, stderr };
}
