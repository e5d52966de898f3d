import { availableParallelism, cpus, machine, totalmem, type } from 'node:os';

export function printSetting({ runs, slowRuns, threads }) {
  const memory = `${(totalmem() / 2 ** 30).toFixed(1)} GiB`;
  console.log(
    `${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory}, ${type()} ${machine()}, Node ${process.version}`,
  );
  console.log(`Medians of ${runs} run(s) with ${threads} threads. Each of our runs is a new process on a DuckDB file.`);
  console.log(
    `Single trees of scikit-learn and ml-cart are slow: ${slowRuns} run(s). --runs sets both counts. A forest runs once.`,
  );
}

/** The first column is aligned left, the others right. */
export function printTable(header, rows) {
  const lines = [header, ...rows].map((cells) => cells.map(String));
  const widths = header.map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  const align = (cell, column) => (column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]));
  for (const cells of lines) console.log(`  ${cells.map(align).join('  ')}`);
}

export function printTargets(targets, judged) {
  const verdict = (target) => (target.met ? 'met' : 'MISSED');
  console.log('\nTargets');
  printTable(
    ['', 'found', 'wanted', 'verdict'],
    targets.map((target) => [
      target.name,
      target.found,
      target.wanted,
      judged(target) ? verdict(target) : 'not judged',
    ]),
  );
  if (!targets.every(judged)) console.log('Speed, memory and tree size are judged only without --rows.');
}
