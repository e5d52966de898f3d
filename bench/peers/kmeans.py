"""Times scikit-learn's Lloyd, started at the first k rows. Takes a JSON request, prints a JSON answer."""

import json
import sys

import sklearn
from sklearn.cluster import KMeans
from trees import median_time, read_rows

request = json.loads(sys.argv[1])
# In doubles, like ours: in float32 the rounds would drift to other clusters.
x = read_rows(request)[0].astype(float, order="C")
k = request["k"]
lloyd = KMeans(k, init=x[:k], n_init=1, max_iter=request["rounds"], tol=0, algorithm="lloyd")
seconds, model = median_time(request["runs"], lambda: lloyd.fit(x))
print(json.dumps({"name": f"scikit-learn {sklearn.__version__} fit", "seconds": seconds, "fit": model.inertia_ / len(x)}))
