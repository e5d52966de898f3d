"""Times scikit-learn's exact tree on arrays in memory. Takes a JSON request, prints a JSON answer."""

import json
import sys
import time

import numpy as np
import pandas as pd
import sklearn
from sklearn.tree import DecisionTreeClassifier

request = json.loads(sys.argv[1])
table = pd.read_parquet(request["parquet"])
# It works in float32, and is not timed converting to that.
x, y = table[request["inputs"]].to_numpy(np.float32), table[request["target"]].to_numpy(int)
tree = DecisionTreeClassifier(
    criterion=request["impurity"], max_depth=request["depth"], min_samples_split=request["minSplit"], random_state=0
)
started = time.perf_counter()
tree.fit(x, y)
seconds = time.perf_counter() - started
print(json.dumps({"name": f"scikit-learn {sklearn.__version__}", "seconds": seconds, "nodes": tree.tree_.node_count}))
