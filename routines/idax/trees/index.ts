import { dectree } from './dectree.js';
import { growDectree } from './grow-dectree.js';
import { growRegtree } from './grow-regtree.js';
import { predictDectree } from './predict-dectree.js';
import { predictRegtree } from './predict-regtree.js';
import { pruneDectree } from './prune-dectree.js';
import { pruneRegtree } from './prune-regtree.js';
import { regtree } from './regtree.js';

export const treeRoutines = [
  dectree,
  growDectree,
  pruneDectree,
  predictDectree,
  regtree,
  growRegtree,
  pruneRegtree,
  predictRegtree,
] as const;
