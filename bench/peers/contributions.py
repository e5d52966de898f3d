"""Times LightGBM's pred_contrib on an array in memory, and compares its values with ours. Takes and prints JSON."""

import json
import sys
import time

import lightgbm
import numpy as np
import pandas as pd


def main():
    request = json.loads(sys.argv[1])
    model = lightgbm.Booster(model_file=request["model"])
    table = pd.read_parquet(request["data"])
    x = np.ascontiguousarray(table[model.feature_name()].to_numpy(np.float64))
    started = time.perf_counter()
    theirs = model.predict(x, pred_contrib=True, num_threads=request["threads"])
    seconds = time.perf_counter() - started

    ours = pd.read_parquet(request["ours"]).fillna({"COLUMNNAME": "base"})
    ours = ours.pivot(index="ID", columns="COLUMNNAME", values="CONTRIBUTION")
    # An input that the model does not read has no rows.
    ours = ours.reindex(columns=[*model.feature_name(), "base"], fill_value=0).loc[table["id"]]
    difference = float(np.abs(ours.to_numpy() - theirs).max())
    print(json.dumps({"peer": f"LightGBM {lightgbm.__version__}", "seconds": seconds, "difference": difference}))


if __name__ == "__main__":
    main()
