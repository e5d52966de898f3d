"""Times one fit by scikit-learn's least squares or statsmodels' logistic GLM. Takes a JSON request, prints a JSON answer."""

import json
import sys
import time

import numpy as np
import pandas as pd

request = json.loads(sys.argv[1])
rows = pd.read_parquet(request["parquet"])
x, y = rows[request["inputs"]].to_numpy(float), rows[request["target"]].to_numpy(float)
if request["routine"] == "GLM":
    import statsmodels
    import statsmodels.api as sm

    name, x = f"statsmodels {statsmodels.__version__}", np.column_stack([x, np.ones(len(x))])
    fit = lambda: sm.GLM(y, x, family=sm.families.Binomial()).fit().params
else:
    import sklearn
    from sklearn.linear_model import LinearRegression

    name = f"scikit-learn {sklearn.__version__}"
    fit = lambda: LinearRegression().fit(x, y).coef_
started = time.perf_counter()
coefficients = fit()
seconds = time.perf_counter() - started
print(json.dumps({"name": f"{name} fit", "seconds": seconds, "slopes": coefficients[: len(request["inputs"])].tolist()}))
