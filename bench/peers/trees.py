"""Times scikit-learn's exact tree and one XGBoost histogram tree. Takes a JSON request, prints a JSON answer."""

import json
import statistics
import sys
import time

import numpy as np
import sklearn
import xgboost
from sklearn.metrics import accuracy_score, r2_score
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor


def read_rows(request):
    """Inputs come as float32, which both peers work in, so that neither is timed converting them."""
    with open(request["csv"]) as file:
        names = file.readline().strip().split(",")
        wanted = [names.index(name) for name in [*request["inputs"], request["target"]]]
        rows = np.loadtxt(file, delimiter=",", usecols=wanted, ndmin=2)
    x = rows[:, :-1].astype(np.float32)
    if not np.array_equal(x, rows[:, :-1]):
        sys.exit("The inputs are not exact in float32, so the peers would train on other values than ours.")
    return x, rows[:, -1].copy()


def median_time(runs, work):
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return statistics.median(times), result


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
    seconds, _ = median_time(request["slowRuns"], lambda: model.fit(x, y))
    nodes = cut_weak_splits(model.tree_, request["minImprove"])
    return {
        "name": f"scikit-learn {sklearn.__version__} fit",
        "runs": request["slowRuns"],
        "seconds": seconds,
        "nodes": nodes,
        "fit": model.score(x, y),
    }


def fit_xgboost(x, y, request):
    classifies = request["kind"] == "classification"
    threads = request["threads"]
    # A full step without shrinkage makes the one tree a model by itself.
    parameters = {
        "objective": "binary:logistic" if classifies else "reg:squarederror",
        "tree_method": "hist",
        "max_depth": request["depth"],
        "eta": 1,
        "lambda": 0,
        "nthread": threads,
    }
    seconds, booster = median_time(
        request["runs"],
        lambda: xgboost.train(parameters, xgboost.DMatrix(x, label=y, nthread=threads), num_boost_round=1),
    )
    predicted = booster.inplace_predict(x)
    return {
        "name": f"XGBoost {xgboost.__version__} matrix and one hist tree",
        "runs": request["runs"],
        "seconds": seconds,
        "nodes": len(booster.get_dump()[0].splitlines()),
        "fit": accuracy_score(y, predicted > 0.5) if classifies else r2_score(y, predicted),
    }


def main():
    request = json.loads(sys.argv[1])
    x, y = read_rows(request)
    fits = {"scikitLearn": fit_scikit_learn(x, y, request)}
    # XGBoost has no single tree for more than two classes.
    if request["kind"] == "regression" or y.max() <= 1:
        fits["xgboost"] = fit_xgboost(x, y, request)
    print(json.dumps(fits))


if __name__ == "__main__":
    main()
