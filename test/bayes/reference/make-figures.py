"""Writes figures.json: scikit-learn's CategoricalNB on the rows that test/bayes/bayes.test.js describes."""

import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn.naive_bayes import CategoricalNB
from sklearn.preprocessing import KBinsDiscretizer

n = np.arange(1, 301)
y = (n * n // 7 + n // 50) % 3
word = (y + (n * n) % 5 // 2) % 5
code = (n // 3 + y * (n % 2)) % 4
x = (n * 37) % 101 + 30 * y + n / 1024

binner = KBinsDiscretizer(n_bins=7, encode="ordinal", strategy="uniform")
inputs = np.column_stack([word, code, binner.fit_transform(x.reshape(-1, 1))])


def probabilities(**options):
    return CategoricalNB(alpha=1, **options).fit(inputs, y).predict_proba(inputs[:20]).ravel().tolist()


figures = {
    "sklearn": sklearn.__version__,
    "limits": binner.bin_edges_[0][1:-1].tolist(),
    "probabilities": probabilities(),
    "balanced": probabilities(fit_prior=False),
    "accuracy": CategoricalNB(alpha=1).fit(inputs, y).score(inputs, y),
}
Path(__file__).with_name("figures.json").write_text(json.dumps(figures, indent=2) + "\n")
