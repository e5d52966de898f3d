import { EspalierError } from '../base/errors.js';
import { showBytes, type Task } from '../base/task.js';

export const EXECUTIONS = ['auto', 'memory', 'pushdown'] as const;
export type Execution = (typeof EXECUTIONS)[number];

/** Decides, before any row is read, where the rows are counted. `bytes` is what training in memory would take. */
export function chooseExecution(task: Task, wanted: Execution, bytes: number): Exclude<Execution, 'auto'> {
  if (wanted === 'pushdown') return wanted;
  const fits = bytes <= task.memoryBudget;
  const need = `the rows need about ${showBytes(bytes)}, ${fits ? 'within' : 'over'} the memory budget of ${showBytes(task.memoryBudget)}`;
  if (wanted === 'memory' && !fits) {
    throw new EspalierError(
      'LIMIT_EXCEEDED',
      `execution=memory: ${need}. Use execution=pushdown, or raise the budget with --memory or ESPALIER_MEMORY.`,
    );
  }
  if (wanted === 'auto') task.notice(`Training in ${fits ? 'memory' : 'the engine'}: ${need}.`);
  return fits ? 'memory' : 'pushdown';
}
