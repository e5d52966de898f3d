import type { ModelKind } from '../models/kind.js';

export const KINDS: readonly ModelKind[] = [];
