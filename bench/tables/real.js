import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

// Public tables from R's packages: the package, the table, its target, and columns that name a row or give the target away.
const tablesOf = (lines) =>
  lines.map((line) => {
    const [library, name, target, ...dropped] = line.split(' ');
    return { library, name, target, dropped };
  });

/** The defaults of the ensembles were chosen on these. */
export const TUNING_TABLES = tablesOf([
  'mlbench Ionosphere Class',
  'mlbench Vehicle Class',
  'mlbench HouseVotes84 Class',
  'mlbench Vowel Class',
  'mlbench BostonHousing medv',
  'modeldata credit_data Status',
  'modeldata hpc_data class',
  'modeldata attrition Attrition',
  'modeldata cells class case',
  'modeldata Sacramento price',
  'modeldata car_prices Price',
  'modeldata check_times check_time package status',
  'kernlab spam type',
  'MASS nlschools lang',
  'ggplot2 diamonds price',
]);

/** These had no part in choosing the defaults. */
export const REPORTED_TABLES = tablesOf([
  'mlbench PimaIndiansDiabetes2 diabetes',
  'mlbench Satellite classes',
  'mlbench Glass Type',
  'mlbench Sonar Class',
  'mlbench Ozone V4',
  'mlbench Servo Class',
  'modeldata mlc_churn churn',
  'modeldata wa_churn churn',
  'modeldata lending_club Class',
  'modeldata stackoverflow Salary',
  'modeldata ames Sale_Price',
  'modeldata concrete compressive_strength',
  'modeldata biomass HHV sample dataset',
  'modeldata Chicago ridership',
  'modeldata ad_data Class',
  'kernlab ticdata CARAVAN',
  'kernlab musk Class',
  'MASS biopsy class ID',
  'ggplot2 txhousing median',
  'modeldata penguins sex',
]);

export const SPLITS = 3;

/** Writes the table as CSV: `id`, inputs `x1` and so on, the target `y`, and for each split a column that is 1 in training rows. */
export async function writeRealTable({ library, name, target, dropped }, csv) {
  const script = fileURLToPath(new URL('real.R', import.meta.url));
  await promisify(execFile)('Rscript', [script, library, name, target, csv, SPLITS, ...dropped]).catch((error) => {
    const packages = 'r-cran-mlbench r-cran-modeldata r-cran-kernlab r-cran-mass r-cran-ggplot2';
    throw new Error(`${error.message}\nThis suite needs R. On Debian or Ubuntu:\n  sudo apt-get install ${packages}`);
  });
}
