import type { Task } from '../base/task.js';
import type { Engine } from './engine.js';

/** A task with a database to work on. */
export interface Work extends Task {
  readonly engine: Engine;
}
