import type { ModelKind } from '../models/kind.js';
import { kmeansKind } from './kmeans/index.js';
import { treeKind } from './tree/index.js';

/** Every kind of model. */
export const KINDS: readonly ModelKind[] = [treeKind, kmeansKind];
