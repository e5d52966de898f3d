"""Writes figures.json: node counts and predictions of scikit-learn and rpart on the tables of datasets/.

Run it with a Python that has scikit-learn, and Rscript with rpart on the PATH (Debian: python3-sklearn, r-cran-rpart).

Settings are in our terms. Our maxdepth counts levels, so the peers' depth is one less. Our minimprove is relative to
the node's impurity, which neither peer offers: cases use the lowest, or cut scikit-learn's tree by its own impurities.
Only training rows are predicted, since scikit-learn's float32 thresholds would decide a new value that lies on one.
Each peer breaks ties its own way, so a case is refused unless reordered and mirrored inputs give the same figures.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import sklearn
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

HERE = Path(__file__).resolve().parent
DATASETS = HERE.parents[2] / "datasets"
TRIALS = 20


def case(peer, dataset, target, impurity, maxdepth, minsplit, minleaf=1, minimprove=None, **extra):
    lowest = 0.00001 if impurity == "variance" else 0
    minimprove = minimprove or lowest
    settings = dict(eval=impurity, maxdepth=maxdepth, minsplit=minsplit, minleaf=minleaf, minimprove=minimprove)
    return dict(peer=peer, dataset=dataset, target=target, settings=settings, **extra)


STRENGTH = "compressive_strength"
CASES = [
    case("scikit-learn", "iris", "species", "entropy", 4, 10),
    case("scikit-learn", "iris", "species", "gini", 4, 10, classWeights={"versicolor": 2.5}),
    case("scikit-learn", "penguins", "species", "entropy", 4, 20),
    case("scikit-learn", "penguins", "sex", "gini", 5, 30),
    case("scikit-learn", "breast_cancer", "diagnosis", "entropy", 6, 30),
    case("scikit-learn", "breast_cancer", "diagnosis", "gini", 5, 40, idWeights=[1, 0.5, 3]),
    case("scikit-learn", "breast_cancer", "diagnosis", "entropy", 10, 50, minimprove=0.2),
    case("scikit-learn", "concrete", STRENGTH, "variance", 9, 20),
    case("scikit-learn", "concrete", STRENGTH, "variance", 10, 20, minleaf=7, idWeights=[1, 0.5, 3]),
    case("scikit-learn", "concrete", STRENGTH, "variance", 10, 50, minimprove=0.2),
    case("rpart", "iris", "species", "gini", 4, 10),
    case("rpart", "penguins", "species", "gini", 4, 20),
    case("rpart", "penguins", "body_mass_g", "variance", 6, 20, minleaf=5),
    case("rpart", "breast_cancer", "diagnosis", "entropy", 5, 40),
    case("rpart", "concrete", STRENGTH, "variance", 8, 30, minleaf=10),
]


def complete_rows(dataset):
    """The peers treat missing values differently from us, so rows that have one are left out."""
    with open(DATASETS / f"{dataset}.csv", newline="") as file:
        return [row for row in csv.DictReader(file) if "" not in row.values()]


def is_number(text):
    return text.replace(".", "", 1).isdigit()


def fit_sklearn(spec, rows, trial):
    settings = spec["settings"]
    regression = settings["eval"] == "variance"
    x = np.array([[float(row[name]) for name in spec["inputs"]] for row in rows]) * (-1) ** trial
    y = [float(row[spec["target"]]) if regression else row[spec["target"]] for row in rows]
    cycle = spec.get("idWeights", [1])
    class_weights = spec.get("classWeights", {})
    weights = [cycle[int(row["id"]) % len(cycle)] * class_weights.get(label, 1) for row, label in zip(rows, y)]
    model = (DecisionTreeRegressor if regression else DecisionTreeClassifier)(
        criterion="squared_error" if regression else settings["eval"],
        max_depth=settings["maxdepth"] - 1,
        min_samples_split=settings["minsplit"],
        min_samples_leaf=settings["minleaf"],
        random_state=trial,
    ).fit(x, y, sample_weight=weights)

    tree = model.tree_
    mass = tree.impurity * tree.weighted_n_node_samples

    def cut_and_count(node):
        left, right = tree.children_left[node], tree.children_right[node]
        if left != -1 and 1 - (mass[left] + mass[right]) / mass[node] >= settings["minimprove"] - 1e-10:
            return 1 + cut_and_count(left) + cut_and_count(right)
        tree.children_left[node] = tree.children_right[node] = -1
        return 1

    return cut_and_count(0), model.predict(x).tolist()


def fit_rpart(spec):
    settings = spec["settings"]
    arguments = [DATASETS / f"{spec['dataset']}.csv", spec["target"], TRIALS]
    arguments += [settings[key] for key in ("eval", "maxdepth", "minsplit", "minleaf")]
    lines = subprocess.check_output(["Rscript", HERE / "fit-rpart.R", *map(str, arguments)], text=True).splitlines()
    parse = float if settings["eval"] == "variance" else str
    return [(int(nodes), [parse(value) for value in values]) for nodes, *values in map(str.split, lines)]


def figures(spec):
    rows = complete_rows(spec["dataset"])
    inputs = [name for name in rows[0] if name not in ("id", spec["target"])]
    if spec["peer"] == "rpart":
        # rpart splits nominal values into subsets. Up to three values, as here, that is one value against the rest.
        spec = dict(spec, inputs=inputs)
        fits = fit_rpart(spec)
    else:
        spec = dict(spec, inputs=[name for name in inputs if is_number(rows[0][name])])
        fits = [fit_sklearn(spec, rows, trial) for trial in range(TRIALS)]

    nodes, predictions = fits[0]
    same = np.allclose if spec["settings"]["eval"] == "variance" else np.array_equal
    if not all(count == nodes and same(other, predictions) for count, other in fits):
        sys.exit(f"A tie decides this case; choose other settings: {spec}")
    values = sorted(set(predictions))
    return dict(spec, nodes=nodes, values=values, valueOfRow=[values.index(value) for value in predictions])


rpart_version = subprocess.check_output(["Rscript", "-e", "cat(format(packageVersion('rpart')))"], text=True)
versions = json.dumps({"scikit-learn": sklearn.__version__, "rpart": rpart_version})
cases = ",\n".join(json.dumps(figures(spec), separators=(",", ":")) for spec in CASES)
(HERE / "figures.json").write_text(f'{{"versions":{versions},"cases":[\n{cases}\n]}}\n')
