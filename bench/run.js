import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { suites } from './suites/index.js';
import { printSetting, printTargets } from './support/report.js';

const DEFAULT_RUNS = 5;

function parseCount(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number of 1 or more.');
  return Number(text);
}

function createScratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'espalier-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  // Death by a signal would skip the clean-up.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(128 + constants.signals[signal]));
  return folder;
}

async function run(names, { runs, rows }) {
  const setting = { runs: runs ?? DEFAULT_RUNS, slowRuns: runs ?? 1, rows, threads: 2, folder: createScratchFolder() };
  printSetting(setting);
  const targets = [];
  for (const name of names.length > 0 ? new Set(names) : Object.keys(suites)) {
    targets.push(...(await suites[name](setting)));
  }
  // Speed and memory targets are stated for whole tables. Correctness holds at any size.
  const judged = (target) => rows === undefined || target.atAnySize;
  printTargets(targets, judged);
  if (targets.some((target) => judged(target) && !target.met)) process.exitCode = 1;
}

await new Command('node bench/run.js')
  .description('Measures Espalier beside its peers. Exit status: 1 when a target is missed, 2 when it cannot measure.')
  .addArgument(new Argument('[suite...]', 'what to run; all by default').choices(Object.keys(suites)))
  .option('--runs <n>', `runs behind each median (default: ${DEFAULT_RUNS}, but 1 for slow peers)`, parseCount)
  .option('--rows <n>', 'use tables of this size; speed and memory are then shown but not judged', parseCount)
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : 2))
  .action(run)
  .parseAsync()
  .catch((error) => {
    console.error(error.message);
    process.exitCode = 2;
  });
