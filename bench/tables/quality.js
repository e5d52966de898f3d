import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { classification, regression } from '../support/tree-tasks.js';

export const TABLES = [
  ['mlbench', 'PimaIndiansDiabetes2', 'diabetes', classification],
  ['mlbench', 'HouseVotes84', 'Class', classification],
  ['mlbench', 'Soybean', 'Class', classification],
  ['mlbench', 'Vehicle', 'Class', classification],
  ['mlbench', 'Glass', 'Type', classification],
  ['modeldata', 'credit_data', 'Status', classification],
  ['modeldata', 'mlc_churn', 'churn', classification],
  ['modeldata', 'hpc_data', 'class', classification],
  ['mlbench', 'BostonHousing', 'medv', regression],
  ['mlbench', 'Servo', 'Class', regression],
  ['modeldata', 'concrete', 'compressive_strength', regression],
  ['modeldata', 'Sacramento', 'price', regression],
];

/** Every trainer grows as far as these allow, with Gini impurity or variance, and prunes in its own way. */
export const SETTING = { splits: 10, folds: 10, depth: 30, minSplit: 10, minLeaf: 3 };

/** Writes a table with its splits as CSV, and gives its nominal inputs and rpart's score on each split. */
export async function askR(request) {
  const script = fileURLToPath(new URL('../peers/quality.R', import.meta.url));
  const pairs = Object.entries(request).map((pair) => pair.join('='));
  const { stdout } = await promisify(execFile)('Rscript', [script, ...pairs]).catch((error) => {
    const install = 'sudo apt-get install r-cran-rpart r-cran-mlbench r-cran-modeldata';
    throw new Error(`${error.message}\nThis suite needs R. On Debian or Ubuntu:\n  ${install}`);
  });
  const [nominal, scores] = stdout.split('\n').map((line) => line.split(' ').filter(Boolean));
  return { nominal, scores: scores.map(Number) };
}
