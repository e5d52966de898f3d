"""Times the peers' binning and fit on arrays in memory, and judges them on held-out rows. Takes and prints JSON."""

import json
import sys
import time

import lightgbm
import numpy as np
import pandas as pd
import sklearn
import xgboost
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import accuracy_score, log_loss


def timed(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def read_rows(path, request):
    table = pd.read_parquet(path)
    return np.ascontiguousarray(table[request["inputs"]].to_numpy(np.float64)), table[request["target"]].to_numpy(int)


def main():
    request = json.loads(sys.argv[1])
    x, y = read_rows(request["training"], request)
    held_x, held_y = read_rows(request["heldOut"], request)
    # Their depth counts splits, and ours levels.
    shared = {"n_estimators": request["trees"], "max_depth": request["levels"] - 1, "n_jobs": request["threads"]}
    if request["method"] == "forest":
        models = {f"scikit-learn {sklearn.__version__}": RandomForestClassifier(min_samples_leaf=request["minleaf"], **shared)}
    else:
        shared["learning_rate"] = request["learnrate"]
        leaves = 2 ** shared["max_depth"]
        models = {
            f"LightGBM {lightgbm.__version__}": lightgbm.LGBMClassifier(
                num_leaves=leaves, min_child_samples=request["minleaf"], verbose=-1, **shared
            ),
            f"XGBoost {xgboost.__version__}": xgboost.XGBClassifier(tree_method="hist", **shared),
        }
    results = []
    for name, model in models.items():
        seconds = timed(lambda: model.fit(x, y))
        scores = model.predict_proba(held_x)[:, 1]
        result = {"name": name, "seconds": seconds, "logLoss": log_loss(held_y, scores), "accuracy": accuracy_score(held_y, scores > 0.5)}
        if name.startswith("XGBoost"):
            result["scoringSeconds"] = timed(lambda: model.predict(x))
        results.append(result)
    print(json.dumps(results))


if __name__ == "__main__":
    main()
