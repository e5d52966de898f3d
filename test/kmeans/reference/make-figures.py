"""Writes figures.json: what scikit-learn's Lloyd finds on the tables of datasets/, from given rows as centres.

Run it with a Python that has scikit-learn and pandas (Debian: python3-sklearn, python3-pandas).

scikit-learn knows only the Euclidean distance, so transforms, weights and the other distances are applied to the rows
beforehand, as a linear map, and the centres are mapped back.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

HERE = Path(__file__).resolve().parent
DATASETS = HERE.parents[2] / "datasets"


def case(dataset, ids, weights=None, far=(), **settings):
    """The centres start at the rows with these ids, and then at points with one `far` value in every input."""
    return dict(dataset=dataset, ids=ids, far=far, weights=weights or {}, settings={"maxiter": 100, **settings})


CASES = [
    case("iris", [1, 51, 101]),
    case("iris", [1, 51, 101], far=[50, -50], transform="S"),
    case("iris", [5, 60, 120, 140], distance="mahalanobis"),
    case("penguins", [1, 160, 300], transform="S", weights={"body_mass_g": 0.25, "bill_depth_mm": 3}),
    case("breast_cancer", [1, 2, 3, 4, 5], distance="norm_euclidean", maxiter=6),
    case("concrete", [1, 100, 200, 300, 400, 500, 600, 700], transform="N", maxiter=5),
]


def linear_map(x, inputs, weights, distance="euclidean", transform="L", **_):
    if distance == "mahalanobis":
        values, vectors = np.linalg.eigh(np.cov(x, rowvar=False))
        return vectors / np.sqrt(values)
    scales = {"L": np.ones(len(inputs)), "N": np.ptp(x, axis=0), "S": x.std(axis=0, ddof=1)}
    scale = scales["S" if distance == "norm_euclidean" else transform]
    return np.diag(np.sqrt([weights.get(name, 1) for name in inputs]) / scale)


def fit(dataset, ids, far, weights, settings):
    table = pd.read_csv(DATASETS / f"{dataset}.csv", index_col="id", float_precision="round_trip")
    table = table.select_dtypes("number").dropna().astype(float)
    inputs, x = list(table.columns), table.to_numpy()
    start = np.array([*table.loc[ids].to_numpy(), *([value] * len(inputs) for value in far)])
    matrix = linear_map(x, inputs, weights, **settings)
    lloyd = KMeans(len(start), init=start @ matrix, n_init=1, max_iter=settings["maxiter"], tol=0, algorithm="lloyd")
    labels = lloyd.fit(x @ matrix).labels_
    squares = ((x @ matrix - lloyd.cluster_centers_[labels]) ** 2).sum(axis=1)
    centres = lloyd.cluster_centers_ @ np.linalg.inv(matrix)
    clusters = [
        dict(centre=list(centre), size=int((labels == index).sum()), withinss=squares[labels == index].sum())
        for index, centre in enumerate(centres)
    ]
    return dict(dataset=dataset, settings=settings, inputs=inputs, weights=weights, start=start.tolist(), clusters=clusters)


lines = ",\n".join(json.dumps(fit(**each), separators=(",", ":")) for each in CASES)
(HERE / "figures.json").write_text(f"[\n{lines}\n]\n")
