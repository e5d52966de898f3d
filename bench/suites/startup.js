import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { median } from '../support/measure.js';
import { quote } from '../support/stored-table.js';
import { atMost } from '../support/targets.js';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

function secondsFor(args, runs) {
  const once = () => {
    const started = performance.now();
    execFileSync(process.execPath, args, { stdio: 'pipe' });
    return (performance.now() - started) / 1000;
  };
  return median(Array.from({ length: runs }, once));
}

/** A whole small job on the command line, beside Node doing nothing. */
export function startup({ runs }) {
  const sql = `CREATE TABLE penguins AS FROM ${quote(inRepository('datasets/penguins.csv'))};
    CALL IDAX.DECTREE('model=m, intable=penguins, id=id, target=species')`;
  const [node, job] = [
    ['-e', ''],
    [inRepository('dist/src/cli/main.js'), '-c', sql],
  ].map((args) => secondsFor(args, runs));
  console.log(
    `\nReading the penguins and training on them: ${job.toFixed(3)} s, of which Node's own start ${node.toFixed(3)} s`,
  );
  return [atMost("A small job: seconds beyond Node's own start", job - node, 0.5)];
}
