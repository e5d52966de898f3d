"""Times one tree by each of the peers that are asked for, on arrays in memory. Takes a JSON request, prints a JSON answer."""

import json
import sys
import time

import lightgbm
import numpy as np
import pandas as pd
import sklearn
import xgboost
from sklearn.metrics import accuracy_score, r2_score
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

WARM_UP_ROWS = 500


def timed(fit, x, y):
    """The first fit in a process also loads libraries and starts threads, so a small one goes before."""
    fit(x[:WARM_UP_ROWS], y[:WARM_UP_ROWS])
    started = time.perf_counter()
    model = fit(x, y)
    return time.perf_counter() - started, model


def rate(predicted, y, request):
    return accuracy_score(y, predicted > 0.5) if request["kind"] == "classification" else r2_score(y, predicted)


def cut_weak_splits(tree, min_improve):
    """scikit-learn has no relative bound on improvement, so ours is applied afterwards. Returns the nodes left."""
    total = tree.impurity * tree.weighted_n_node_samples
    left, right = tree.children_left, tree.children_right
    reached = [0]
    for node in reached:
        if left[node] == -1:
            continue
        if total[node] - total[left[node]] - total[right[node]] < (min_improve - 1e-10) * total[node]:
            left[node] = right[node] = -1
        else:
            reached += [left[node], right[node]]
    return len(reached)


def fit_scikit_learn(x, y, request):
    limits = {"max_depth": request["depth"], "min_samples_split": request["minSplit"], "random_state": 0}
    if request["kind"] == "classification":
        model = DecisionTreeClassifier(criterion=request["impurity"], **limits)
    else:
        model = DecisionTreeRegressor(**limits)
    # It works in float32, and is not timed converting to that.
    x = x.astype(np.float32)
    seconds, _ = timed(model.fit, x, y)
    nodes = cut_weak_splits(model.tree_, request["minImprove"])
    return {"name": f"scikit-learn {sklearn.__version__}", "seconds": seconds, "nodes": nodes, "fit": model.score(x, y)}


def fit_lightgbm(x, y, request):
    # A full step without shrinkage makes the one tree a model by itself.
    parameters = {
        "objective": "binary" if request["kind"] == "classification" else "regression",
        "max_depth": request["depth"],
        "num_leaves": 2 ** request["depth"],
        "learning_rate": 1,
        "num_threads": request["threads"],
        "verbose": -1,
    }
    seconds, booster = timed(lambda x, y: lightgbm.train(parameters, lightgbm.Dataset(x, y), num_boost_round=1), x, y)
    return {
        "name": f"LightGBM {lightgbm.__version__}",
        "seconds": seconds,
        "nodes": 2 * booster.dump_model()["tree_info"][0]["num_leaves"] - 1,
        "fit": rate(booster.predict(x), y, request),
    }


def fit_xgboost(x, y, request):
    threads = request["threads"]
    parameters = {
        "objective": "binary:logistic" if request["kind"] == "classification" else "reg:squarederror",
        "tree_method": "hist",
        "max_depth": request["depth"],
        "eta": 1,
        "lambda": 0,
        "nthread": threads,
    }
    seconds, booster = timed(
        lambda x, y: xgboost.train(parameters, xgboost.QuantileDMatrix(x, label=y, nthread=threads), num_boost_round=1), x, y
    )
    return {
        "name": f"XGBoost {xgboost.__version__}",
        "seconds": seconds,
        "nodes": len(booster.get_dump()[0].splitlines()),
        "fit": rate(booster.inplace_predict(x), y, request),
    }


PEERS = {"scikitLearn": fit_scikit_learn, "lightgbm": fit_lightgbm, "xgboost": fit_xgboost}


def main():
    request = json.loads(sys.argv[1])
    table = pd.read_csv(request["csv"], engine="pyarrow")
    x, y = np.ascontiguousarray(table[request["inputs"]].to_numpy(np.float64)), table[request["target"]].to_numpy(np.float64)
    print(json.dumps({peer: PEERS[peer](x, y, request) for peer in request["peers"]}))


if __name__ == "__main__":
    main()
