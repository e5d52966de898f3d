// Prints the closing line of a CI run from the test report, and exits 1 unless everything ran and passed.
import { readFileSync } from 'node:fs';

const [reportFile, testStatus, failedChecks] = process.argv.slice(2);
const report = JSON.parse(readFileSync(reportFile, 'utf8') || '{}');
const { numPassedTests = 0, numFailedTests = 0, numPendingTests = 0, numTodoTests = 0 } = report;

// A skipped test proves nothing, and a run can also fail outside any test.
const failedTests =
  numFailedTests + numPendingTests + numTodoTests || (testStatus === '0' && numPassedTests > 0 ? 0 : 1);
const failed = failedTests + Number(failedChecks);
console.log(`${numPassedTests} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
