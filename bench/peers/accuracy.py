"""The held-out log loss or RMSE of each peer with its defaults, as a mean over a table's splits. Takes and prints JSON."""

import json
import sys

import catboost
import lightgbm
import numpy as np
import pandas as pd
import sklearn
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor


def loss(model, x, y, classifies):
    if not classifies:
        return float(np.sqrt(np.mean((model.predict(x) - y) ** 2)))
    own = (model.predict_proba(x) * (np.asarray(model.classes_)[None, :] == y[:, None])).sum(axis=1)
    return float(-np.log(own.clip(1e-15)).mean())


def main():
    request = json.loads(sys.argv[1])
    threads = request["threads"]
    table = pd.read_csv(request["csv"])
    x, y = table.filter(regex=r"^x\d+$"), table["y"].to_numpy()
    nominal = list(x.select_dtypes(exclude="number"))
    classifies = not pd.api.types.is_numeric_dtype(table["y"])
    # Each peer gets nominal inputs in the form that its manual advises.
    peers = {
        "lightgbm": (
            (lightgbm.LGBMClassifier if classifies else lightgbm.LGBMRegressor)(n_jobs=threads, verbose=-1),
            x.astype(dict.fromkeys(nominal, "category")),
        ),
        "catboost": (
            (catboost.CatBoostClassifier if classifies else catboost.CatBoostRegressor)(
                cat_features=nominal, thread_count=threads, verbose=False, allow_writing_files=False
            ),
            x.fillna(dict.fromkeys(nominal, "missing")),
        ),
        "forest": (
            (RandomForestClassifier if classifies else RandomForestRegressor)(n_jobs=threads, random_state=0),
            pd.get_dummies(x),
        ),
    }
    splits = [table[name].to_numpy() == 1 for name in table.filter(regex=r"^train\d+$")]
    losses = {
        name: np.mean([loss(model.fit(inputs[s], y[s]), inputs[~s], y[~s], classifies) for s in splits])
        for name, (model, inputs) in peers.items()
    }
    versions = f"LightGBM {lightgbm.__version__}, CatBoost {catboost.__version__}, scikit-learn {sklearn.__version__}"
    print(json.dumps({**losses, "versions": versions}))


if __name__ == "__main__":
    main()
