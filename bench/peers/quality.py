"""Scores scikit-learn's tree, pruned by its own cross-validation, on each split. Takes and prints JSON."""

import json
import sys

import numpy as np
import pandas as pd
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

MOST_PENALTIES = 25


def score(x, y, trains, request):
    classifies = request["kind"] == "classification"
    tree = (DecisionTreeClassifier if classifies else DecisionTreeRegressor)(
        max_depth=request["depth"],
        min_samples_split=request["minSplit"],
        min_samples_leaf=request["minLeaf"],
        random_state=0,
    )
    x = x.to_numpy(np.float32)
    path = np.unique(tree.cost_complexity_pruning_path(x[trains], y[trains]).ccp_alphas.clip(0))
    middles = np.sqrt(path[:-1] * path[1:])[::-1]
    # Each penalty is fitted anew, so a long path is thinned, least among its small trees.
    chosen = np.unique(np.geomspace(1, len(middles), MOST_PENALTIES).round().astype(int) - 1)
    search = GridSearchCV(
        tree,
        {"ccp_alpha": middles if len(middles) <= MOST_PENALTIES else middles[chosen]},
        scoring="accuracy" if classifies else "neg_mean_squared_error",
        cv=KFold(request["folds"], shuffle=True, random_state=0),
        n_jobs=request["threads"],
    )
    return search.fit(x[trains], y[trains]).best_estimator_.score(x[~trains], y[~trains])


def main():
    request = json.loads(sys.argv[1])
    table = pd.read_csv(request["csv"])
    x = pd.get_dummies(table.filter(regex=r"^x\d+$"), dummy_na=True)
    splits = table.filter(regex=r"^train\d+$")
    print(json.dumps([score(x, table["y"].to_numpy(), splits[name].to_numpy() == 1, request) for name in splits]))


if __name__ == "__main__":
    main()
