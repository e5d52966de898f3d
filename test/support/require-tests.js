/** Fails a run in which every test was skipped, as happens when a name filter matches nothing. Vitest would pass it. */
export default function requireTests({ vitest }) {
  return () => {
    const tests = vitest.state.getTestModules().flatMap(({ children }) => [...children.allTests()]);
    if (tests.length === 0 || tests.some((test) => test.result().state !== 'skipped')) return;
    process.stderr.write('No test ran. Check the filters, and that the engines of these files are not left out.\n');
    process.exitCode = 1;
  };
}
