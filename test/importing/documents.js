// Small documents written out in full, for tests that need a certain shape.

/** A tree of LightGBM in which `x` goes through the thresholds 0.5, 1.5 and so on, and leaf n is worth n. */
export function lightgbmTree(leafCount, { isChain = false } = {}) {
  const splits = [];
  const grow = (first, last) => {
    if (first === last) return -first - 1;
    const middle = isChain ? first : (first + last) >> 1;
    const split = { threshold: middle + 0.5, count: last - first + 1 };
    const id = splits.push(split) - 1;
    Object.assign(split, { left: grow(first, middle), right: grow(middle + 1, last) });
    return id;
  };
  grow(0, leafCount - 1);
  const ofSplits = (cellOf) => splits.map(cellOf).join(' ');
  const ofLeaves = (cellOf) => Array.from({ length: leafCount }, (_, leaf) => cellOf(leaf)).join(' ');
  return `num_leaves=${leafCount}
num_cat=0
split_feature=${ofSplits(() => 0)}
split_gain=${ofSplits(() => 1)}
threshold=${ofSplits(({ threshold }) => threshold)}
decision_type=${ofSplits(() => 8)}
left_child=${ofSplits(({ left }) => left)}
right_child=${ofSplits(({ right }) => right)}
leaf_value=${ofLeaves((leaf) => leaf)}
leaf_count=${ofLeaves(() => 1)}
internal_count=${ofSplits(({ count }) => count)}
`;
}

export const lightgbmDocument = (trees) => `tree
version=v4
num_class=1
num_tree_per_iteration=1
max_feature_idx=0
objective=regression
feature_names=x
feature_infos=[0:1000]

${trees.map((tree, at) => `Tree=${at}\n${tree}\n`).join('')}
end of trees

pandas_categorical:null
`;
