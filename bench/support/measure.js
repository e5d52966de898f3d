import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - started) / 1000 };
}

/** The most memory this process has held. Linux carries maxRSS over from the parent, so there it would mislead. */
export function peakMemoryBytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  return Number(readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\s*(\d+)/)[1]) * 1024;
}

/** Runs a script that takes a JSON request as its argument and prints a JSON answer. */
export function askChild(program, scriptUrl, request, env = process.env) {
  return new Promise((resolve, reject) => {
    const child = execFile(program, [fileURLToPath(scriptUrl), JSON.stringify(request)], { env }, (error, out, err) => {
      process.off('exit', stop);
      if (error) reject(new Error(err.trim() || error.message, { cause: error }));
      else resolve(out);
    });
    const stop = () => child.kill();
    process.on('exit', stop);
  }).then(JSON.parse);
}
