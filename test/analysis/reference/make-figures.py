"""Writes figures.json: scikit-learn's predictions on tables of datasets/, and what its own metrics make of them.

Run it with a Python that has scikit-learn (Debian: python3-sklearn). Models are shallow so that they make mistakes.
"""

import csv
import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn import metrics
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

HERE = Path(__file__).resolve().parent
DATASETS = HERE.parents[2] / "datasets"


def predict(model, dataset, inputs, target, parse):
    """Trains on four complete rows in five. Gives the ids of the others, their true values and the predictions."""
    with open(DATASETS / f"{dataset}.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if all(row[name] for name in inputs)]
    ids = np.array([int(row["id"]) for row in rows])
    x = np.array([[float(row[name]) for name in inputs] for row in rows])
    y = np.array([parse(row[target]) for row in rows])
    held = ids % 5 == 0
    return ids[held], y[held], model.fit(x[~held], y[~held]).predict(x[held])


def case(dataset, target, ids, predicted, **figures):
    return dict(dataset=dataset, target=target, predictions=list(zip(ids.tolist(), predicted.tolist())), **figures)


def classification(dataset, inputs, target, depth):
    model = DecisionTreeClassifier(max_depth=depth, random_state=0)
    ids, actual, predicted = predict(model, dataset, inputs, target, str)
    labels = sorted(set(actual))
    matrix = metrics.confusion_matrix(actual, predicted, labels=labels)
    ppv, tpr, f, _ = metrics.precision_recall_fscore_support(actual, predicted, labels=labels, zero_division=0)
    classes = [
        dict(
            CLASS=label,
            TPR=tpr[i],
            FPR=1 - metrics.recall_score(actual != label, predicted != label),
            PPV=ppv[i] if label in predicted else None,
            FMEASURE=f[i],
        )
        for i, label in enumerate(labels)
    ]
    return case(
        dataset,
        target,
        ids,
        predicted,
        cells=[[labels[i], labels[j], int(count)] for (i, j), count in np.ndenumerate(matrix) if count],
        correct=int(metrics.accuracy_score(actual, predicted, normalize=False)),
        classes=classes,
        measures=dict(
            ACC=metrics.accuracy_score(actual, predicted),
            WACC=metrics.balanced_accuracy_score(actual, predicted),
            CERROR=metrics.zero_one_loss(actual, predicted),
        ),
    )


def regression(dataset, inputs, target, depth):
    model = DecisionTreeRegressor(max_depth=depth, random_state=0)
    ids, actual, predicted = predict(model, dataset, inputs, target, float)
    mae = metrics.mean_absolute_error(actual, predicted)
    measures = dict(
        MSE=metrics.mean_squared_error(actual, predicted),
        MAE=mae,
        RSE=1 - metrics.r2_score(actual, predicted),
        RAE=mae / metrics.mean_absolute_error(actual, np.full(len(actual), actual.mean())),
    )
    return case(dataset, target, ids, predicted, measures=measures)


figures = dict(
    sklearn=sklearn.__version__,
    classification=[
        classification("penguins", ["bill_depth_mm", "body_mass_g"], "species", 5),
        # One split cannot predict all three species, which leaves a precision undefined.
        classification("penguins", ["flipper_length_mm"], "species", 1),
        classification("breast_cancer", ["mean_texture", "mean_smoothness"], "diagnosis", 2),
    ],
    regression=[
        regression("concrete", ["cement", "water", "age"], "compressive_strength", 4),
        regression("penguins", ["flipper_length_mm", "body_mass_g"], "bill_length_mm", 2),
        regression("penguins", ["bill_depth_mm"], "body_mass_g", 2),
    ],
)
(HERE / "figures.json").write_text(json.dumps(figures).replace('{"dataset"', '\n{"dataset"') + "\n")
