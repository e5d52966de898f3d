"""Trains small models with the XGBoost or LightGBM that this Python has, and records what it makes of awkward rows.

    python test/importing/record.py xgboost|lightgbm

It writes fixtures/<library>-<version>.json.gz. For each model that holds the saved file, the keys to import it with,
some rows, and the library's own leaves and predictions for them.
"""

import gzip
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

warnings.simplefilter("ignore")
random = np.random.RandomState(7)
ROWS = 600
NAMES = ["amount", "change", "visits", "tier", "region"]
CATEGORICAL = [3, 4]
TIERS = ["gold", "basic", "it's", "zinc"]
REGIONS = [1000 - 7 * code for code in range(40)]
NEARLY_ZERO = float(np.float32(1e-35))


def training_table():
    """`visits` is never missing, and `change` is often zero."""
    x = np.column_stack([
        np.round(random.lognormal(3, 1, ROWS), 1),
        np.round(random.normal(0, 1, ROWS), 2) * (random.rand(ROWS) > 0.3),
        random.randint(-3, 6, ROWS),
        random.randint(0, len(TIERS), ROWS),
        random.randint(0, len(REGIONS), ROWS),
    ]).astype(float)
    signal = np.log(x[:, 0]) - 3 + x[:, 1] + 2 * (x[:, 1] == 0) + x[:, 2] / 3 + 1.5 * (x[:, 3] % 2) + (x[:, 4] % 3) - 2.5
    for column, shift in [(0, 1.5), (1, -1), (3, 2), (4, -2)]:
        missing = random.rand(ROWS) < 0.12
        x[missing, column] = np.nan
        signal += shift * missing
    return x, signal + random.normal(0, 0.3, ROWS)


X, SIGNAL = training_table()
TARGETS = {
    "number": SIGNAL,
    "positive": np.exp(SIGNAL / 3),
    "share": 1 / (1 + np.exp(-SIGNAL)),
    "two": (SIGNAL > 1).astype(int),
    "three": np.digitize(SIGNAL, [-0.5, 1.5]),
}


def beside(threshold):
    """The threshold, the doubles and singles next to it, and the doubles where rounding to a single tips over."""
    single = np.float32(threshold)
    singles = [float(np.nextafter(single, np.float32(way))) for way in (-np.inf, np.inf)]
    points = [threshold, float(single), (singles[0] + float(single)) / 2]
    return singles + [value for point in points for value in (np.nextafter(point, -np.inf), point, np.nextafter(point, np.inf))]


def probes(splits, leaves_of, odd_codes):
    """Training rows, and copies with one value changed. `splits` lists each numeric split as its feature and threshold."""
    rows = [row for row in X[:16]] + [np.full(5, np.nan), np.zeros(5)]

    def vary(row, feature, values):
        for value in values:
            rows.append(row.copy())
            rows[-1][feature] = value

    splits = sorted({split for split in splits if abs(split[1]) < 1e30})
    for at in random.permutation(len(splits))[:5]:
        feature, threshold = splits[at]
        below, above = X.copy(), X.copy()
        below[:, feature], above[:, feature] = threshold - 1e-3, threshold + 1e-3
        # A row that meets this split.
        vary(X[np.argmax((leaves_of(below) != leaves_of(above)).any(axis=1))], feature, beside(threshold))
    for row in X[16:18]:
        for feature in range(3):
            vary(row, feature, [np.nan, 0, 1e-36, -1e-36, NEARLY_ZERO, -NEARLY_ZERO, 1.1e-35, -1.1e-35, 1e30, -1e30])
    for row in X[18:21]:
        for feature in CATEGORICAL:
            vary(row, feature, [np.nan, 0, 1] + odd_codes)
    return np.array(rows)


ODD_CODES = [-1, -0.5, -7, 0.5, 1.9, 2.5, 41, 64, 5000]


def frame(x, tiers=TIERS, ordered=False):
    """The codes as pandas categories. An unseen value is missing, as pandas makes it."""
    table = pd.DataFrame(x, columns=NAMES)
    for name, values in [("tier", tiers), ("region", REGIONS)]:
        codes = table[name].where(table[name] < len(values)).fillna(-1).astype(int)
        table[name] = pd.Categorical.from_codes(codes, values, ordered=ordered and name == "tier")
    return table


def cells(x, tiers):
    def cell(feature, value):
        if np.isnan(value):
            return None
        if tiers is None or feature not in CATEGORICAL:
            return float(value)
        values, unseen = (tiers, "unseen") if feature == 3 else (REGIONS, 5)
        return values[int(value)] if value < len(values) else unseen

    return [[cell(feature, value) for feature, value in enumerate(row)] for row in x]


def code_table(tiers):
    return [[name, code, str(value)] for name, values in [("TIER", tiers), ("region", REGIONS)] for code, value in enumerate(values)]


def saved(model, suffix):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        model.save_model(str(path))
        return path.read_text(encoding="utf-8")


def case(document, x, leaves, predictions, tiers=None, **more):
    return dict(document=document, rows=cells(x, tiers), leaves=leaves.astype(int).tolist(), predictions=predictions.tolist(), **more)


def record_xgboost():
    import xgboost as xgb

    version = tuple(int(part) for part in xgb.__version__.split(".")[:2])
    keeps_values = version >= (3, 1)
    common = dict(max_depth=4, eta=0.4, tree_method="hist", nthread=1, seed=1)

    def matrix(x, tiers=None, named=True, **more):
        if tiers:
            return xgb.DMatrix(frame(x, tiers), enable_categorical=True, **more)
        if not named:
            return xgb.DMatrix(x, **more)
        return xgb.DMatrix(x, feature_names=NAMES, feature_types=list("qqqcc"), enable_categorical=True, **more)

    def record(model, document=None, tiers=None, named=True, rounds=0, **more):
        booster = json.loads(saved(model, ".json"))["learner"]["gradient_booster"]
        trees = booster.get("gbtree", booster)["model"]["trees"]
        splits = [
            (feature, condition)
            for tree in trees
            for left, kind, feature, condition in zip(tree["left_children"], tree["split_type"], tree["split_indices"], tree["split_conditions"])
            if left > 0 and kind == 0 and feature < 5
        ]

        def predict(x, **how):
            return model.predict(matrix(x, tiers, named), iteration_range=(0, rounds), **how)

        def leaves_of(x):
            return predict(x, pred_leaf=True).reshape(len(x), -1)

        x = probes(splits, leaves_of, [99] if tiers else ODD_CODES)
        return case(document or saved(model, ".json"), x, leaves_of(x), predict(x), tiers, **more)

    def train(objective, target, tiers=None, named=True, **params):
        data = matrix(X, tiers, named, label=TARGETS[target])
        if objective.startswith("rank"):
            data.set_group([20] * (ROWS // 20))
        if objective == "survival:aft":
            for bound in ("lower", "upper"):
                data.set_float_info(f"label_{bound}_bound", TARGETS[target])
        if objective.startswith("multi"):
            params["num_class"] = int(TARGETS[target].max()) + 1
        return xgb.train({**common, "objective": objective, **params}, data, 3)

    objectives = {
        "number": ["reg:squarederror", "reg:absoluteerror", "reg:pseudohubererror"],
        "positive": ["reg:squaredlogerror", "count:poisson", "reg:gamma", "reg:tweedie", "survival:cox", "survival:aft"],
        "share": ["reg:logistic"],
        "two": ["binary:logistic", "binary:logitraw", "binary:hinge", "rank:pairwise", "rank:ndcg", "rank:map"],
        "three": ["multi:softprob", "multi:softmax"],
    }
    cases = {name: record(train(name, target)) for target, names in objectives.items() for name in names}
    cases["two classes by softmax"] = record(train("multi:softprob", "two"))
    cases["dart"] = record(train("binary:logistic", "two", booster="dart", rate_drop=0.5, one_drop=1))
    cases["parallel trees"] = record(train("multi:softprob", "three", num_parallel_tree=2, subsample=0.7, max_depth=3))
    pruned = train("reg:squarederror", "number", named=False, tree_method="exact", gamma=25, max_depth=6)
    cases["pruned, without names"] = record(pruned, named=False, keys={"inputs": ";".join(NAMES)})
    cases["deep"] = record(train("reg:squarederror", "number", max_depth=11, min_child_weight=3))
    cases["data frame"] = record(train("binary:logistic", "two", TIERS), tiers=TIERS, **({} if keeps_values else {"categories": code_table(TIERS)}))
    accented = ["größer", "basic", "日本", "zinc"]
    foreign = train("reg:squarederror", "number", accented)
    cases["values beyond ASCII"] = record(foreign, tiers=accented, **({} if version >= (3, 4) else {"categories": code_table(accented)}))

    held_out = matrix(X[:200], label=np.where(np.arange(200) % 2, SIGNAL[:200], 0))
    stopped = xgb.train(common, matrix(X, label=SIGNAL), 20, evals=[(held_out, "held")], early_stopping_rounds=2, verbose_eval=False)
    cases["stopped early"] = record(stopped)
    best = stopped.best_iteration + 1
    cases["stopped early, to the best round"] = record(stopped, rounds=best, keys={"numtrees": best})
    wrapper = xgb.XGBRegressor(n_estimators=20, max_depth=3, learning_rate=0.4, n_jobs=1, early_stopping_rounds=2)
    wrapper.fit(X, SIGNAL, eval_set=[(X[:200], held_out.get_label())], verbose=False)
    found = record(wrapper.get_booster(), saved(wrapper, ".json"), named=False, rounds=wrapper.best_iteration + 1, keys={"inputs": ";".join(NAMES)})
    cases["stopped early in scikit-learn"] = {**found, "predictions": wrapper.predict(np.array(found["rows"], dtype=float)).tolist()}

    both = matrix(X, named=False, label=np.column_stack([SIGNAL, -SIGNAL]))
    refused = {
        "gblinear": xgb.train({"booster": "gblinear"}, matrix(X, named=False, label=SIGNAL), 1),
        "several targets": xgb.train(common, both, 1),
    }
    if version >= (2, 0):
        cases["reg:quantileerror"] = record(train("reg:quantileerror", "number", quantile_alpha=0.8))
        refused["several quantiles"] = train("reg:quantileerror", "number", quantile_alpha=[0.2, 0.8])
        refused["vector leaves"] = train("multi:softprob", "three", named=False, multi_strategy="multi_output_tree")
    return xgb.__version__, cases, {name: saved(model, ".json") for name, model in refused.items()}


def record_lightgbm():
    import lightgbm as lgb

    common = dict(num_leaves=12, learning_rate=0.4, min_data_in_leaf=5, min_data_per_group=5, cat_smooth=1, num_threads=1, seed=1, verbose=-1)

    def train(objective, target, table=None, named=True, **params):
        group = [20] * (ROWS // 20) if objective in ("lambdarank", "rank_xendcg") else None
        how = dict(feature_name=NAMES, categorical_feature=CATEGORICAL) if table is None and named else {}
        if str(objective).startswith("multi"):
            params["num_class"] = int(TARGETS[target].max()) + 1
        data = lgb.Dataset(X if table is None else table, TARGETS[target], group=group, **how)
        return lgb.train({**common, "objective": objective, **params}, data, 3)

    def record(model, tiers=None, ordered=False, **more):
        nodes = model.trees_to_dataframe().query("decision_type == '<='")
        splits = [(model.feature_name().index(name), float(threshold)) for name, threshold in zip(nodes.split_feature, nodes.threshold)]

        def predict(x, **how):
            return model.predict(frame(x, tiers, ordered) if tiers else x, **how)

        def leaves_of(x):
            return predict(x, pred_leaf=True).reshape(len(x), -1)

        x = probes([split for split in splits if not (tiers and split[0] in CATEGORICAL)], leaves_of, [99] if tiers else ODD_CODES)
        return case(saved(model, ".txt"), x, leaves_of(x), predict(x), tiers, **more)

    objectives = {
        "number": ["regression", "regression_l1", "huber", "fair", "quantile", "mape"],
        "positive": ["poisson", "gamma", "tweedie"],
        "share": ["cross_entropy", "cross_entropy_lambda"],
        "two": ["binary"],
        "three": ["multiclass", "multiclassova", "lambdarank", "rank_xendcg"],
    }
    cases = {name: record(train(name, target)) for target, names in objectives.items() for name in names}
    forest = dict(boosting="rf", bagging_freq=1, bagging_fraction=0.7)
    variants = {
        "square root": train("regression", "number", reg_sqrt=True),
        "custom objective": train(lambda scores, data: (scores - data.get_label(), np.ones(ROWS)), "number"),
        "steep sigmoid": train("binary", "two", sigmoid=2.5),
        "two classes by softmax": train("multiclass", "two"),
        "two classes, each against the rest": train("multiclassova", "two", sigmoid=0.7),
        "zero as missing": train("regression", "number", zero_as_missing=True, num_leaves=30),
        "nothing as missing": train("regression", "number", use_missing=False),
        "dart": train("binary", "two", boosting="dart", drop_rate=0.5, skip_drop=0),
        "forest of a number": train("regression", "number", **forest),
        "forest of three classes": train("multiclass", "three", **forest),
        "single leaf": train("regression", "number", min_gain_to_split=1e9),
        "deep": train("regression", "number", num_leaves=100, min_data_in_leaf=2),
    }
    cases.update({name: record(model) for name, model in variants.items()})
    cases["without names"] = record(train("regression", "number", named=False), keys={"inputs": ";".join(NAMES)})
    accented = ["größer", "basic", "日本", "it's"]
    cases["data frame"] = record(train("binary", "two", frame(X, accented)), accented)
    ordered = train("regression", "number", frame(X, ordered=True), num_leaves=30)
    cases["ordered categories"] = record(ordered, TIERS, True, categories=code_table(TIERS))
    return lgb.__version__, cases, {"linear leaves": saved(train("regression", "number", linear_tree=True), ".txt")}


if __name__ == "__main__":
    library = sys.argv[1]
    version, cases, refused = {"xgboost": record_xgboost, "lightgbm": record_lightgbm}[library]()
    path = Path(__file__).parent / "fixtures" / f"{library}-{'.'.join(version.split('.')[:2])}.json.gz"
    path.parent.mkdir(exist_ok=True)
    text = json.dumps(dict(version=version, columns=NAMES, cases=cases, refused=refused), separators=(",", ":"), allow_nan=False)
    path.write_bytes(gzip.compress(text.encode(), mtime=0))
