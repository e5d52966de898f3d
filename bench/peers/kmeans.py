"""Times scikit-learn's Lloyd, started at the first k rows. Takes a JSON request, prints a JSON answer."""

import json
import sys
import time

import numpy as np
import pandas as pd
import sklearn
from sklearn.cluster import KMeans

request = json.loads(sys.argv[1])
# In doubles, like ours: in float32 the rounds would drift to other clusters.
x = np.ascontiguousarray(pd.read_parquet(request["parquet"])[request["inputs"]].to_numpy(np.float64))
k = request["k"]
lloyd = KMeans(k, init=x[:k], n_init=1, max_iter=request["rounds"], tol=0, algorithm="lloyd")
# The first fit in a process also loads libraries and starts threads.
lloyd.fit(x[: 100 * k])
started = time.perf_counter()
lloyd.fit(x)
seconds = time.perf_counter() - started
print(json.dumps({"name": f"scikit-learn {sklearn.__version__} fit", "seconds": seconds, "fit": lloyd.inertia_ / len(x)}))
