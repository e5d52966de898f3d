"""Writes figures.json: scikit-learn's measures of the predictions that test/judging/rows.js describes."""

import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn import metrics

n = np.arange(1, 601)
group = n % 12
weight = 1 + n % 5
score = (group + 1) / 14
is_yes = (n * n + 3 * n) % 13 < group + 1
three = np.array([(group + 1) / 28, np.full(len(n), 0.25), 1 - 0.25 - (group + 1) / 28]).T
kind = (n * n // 7 + group // 5) % 3
amount = 10 * group + (n * n) % 37


def two_classes(weights=None, threshold=None):
    predicted = score > 0.5 if threshold is None else score >= threshold
    of_classes = {
        "ACC": metrics.accuracy_score,
        "WACC": metrics.balanced_accuracy_score,
        "PPV": metrics.precision_score,
        "TPR": metrics.recall_score,
        "FMEASURE": metrics.f1_score,
    }
    of_scores = {
        "LOGLOSS": metrics.log_loss,
        "AUC": metrics.roc_auc_score,
        "PRAUC": metrics.average_precision_score,
        "BRIER": metrics.brier_score_loss,
    }
    return {
        **{name: measure(is_yes, predicted, sample_weight=weights) for name, measure in of_classes.items()},
        **{name: measure(is_yes, score, sample_weight=weights) for name, measure in of_scores.items()},
    }


def numbers(weights=None):
    measures = {"RMSE": metrics.root_mean_squared_error, "MAE": metrics.mean_absolute_error, "R2": metrics.r2_score}
    return {name: measure(amount, 10 * group + 15, sample_weight=weights) for name, measure in measures.items()}


points = np.array([100 * (n % 3) + n % 7, (n * n) % 11 * (1 + n % 3)]).T
fpr, tpr, thresholds = metrics.roc_curve(is_yes, score, drop_intermediate=False)
figures = {
    "version": sklearn.__version__,
    "twoClasses": two_classes(),
    "weighted": two_classes(weight),
    "balanced": two_classes(sklearn.utils.compute_sample_weight("balanced", is_yes)),
    "threshold": two_classes(threshold=0.3),
    "threeClasses": {
        "ACC": metrics.accuracy_score(kind, three.argmax(axis=1)),
        "WACC": metrics.balanced_accuracy_score(kind, three.argmax(axis=1)),
        "LOGLOSS": metrics.log_loss(kind, three),
    },
    "numbers": numbers(),
    "weightedNumbers": numbers(weight),
    "clusters": {
        "WITHINSS": sum(((points[n % 3 == k] - points[n % 3 == k].mean(axis=0)) ** 2).sum() for k in range(3)),
        "DAVIESBOULDIN": metrics.davies_bouldin_score(points, n % 3),
    },
    "roc": np.array([thresholds, tpr, fpr]).T[1:].tolist(),
}
Path(__file__).with_name("figures.json").write_text(json.dumps(figures, indent=1) + "\n")
