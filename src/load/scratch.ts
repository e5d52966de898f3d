import { createHash } from 'node:crypto';
import { lstat, mkdtemp, readdir, readlink, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { isRunning } from '../base/processes.js';

const PREFIX = 'espalier-load-';
const NAME = new RegExp(`^${PREFIX}(?:([0-9a-f]{8})-(\\d+)-)?[A-Za-z0-9]{6}$`);
/** For a folder whose process cannot be asked after. */
const ABANDONED_AFTER_MS = 7 * 24 * 60 * 60 * 1000;

/** A private folder for one load. A load that is killed cannot remove its own, so each removes those of the dead. */
export async function makeScratch(): Promise<string> {
  const machine = await machineTag();
  const names = await readdir(tmpdir()).catch(() => []);
  // What cannot be removed is no reason to fail this load.
  await Promise.allSettled(names.filter((name) => NAME.test(name)).map((name) => removeIfAbandoned(name, machine)));
  return mkdtemp(join(tmpdir(), `${PREFIX}${machine}-${process.pid}-`));
}

/** Machines and containers can share a temporary folder, but not their process ids. */
async function machineTag(): Promise<string> {
  const namespace = await readlink('/proc/self/ns/pid').catch(() => '');
  return createHash('sha256').update(`${hostname()} ${namespace}`).digest('hex').slice(0, 8);
}

async function removeIfAbandoned(name: string, machine: string): Promise<void> {
  const path = join(tmpdir(), name);
  const [, tag, pid] = NAME.exec(name) ?? [];
  const entry = await lstat(path);
  if (!entry.isDirectory() || entry.uid !== (process.getuid?.() ?? entry.uid)) return;
  const isAbandoned = tag === machine ? !isRunning(Number(pid)) : Date.now() - entry.mtimeMs > ABANDONED_AFTER_MS;
  if (isAbandoned) await rm(path, { recursive: true, force: true });
}
