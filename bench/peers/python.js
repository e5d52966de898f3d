import { askChild } from '../support/measure.js';

const PREFIX = process.env.ESPALIER_BENCH_PEERS ?? '/opt/espalier-peers';
const PYTHON = `${PREFIX}/bin/python`;
const INSTALL = `micromamba create -p ${PREFIX} -c conda-forge pandas pyarrow scikit-learn statsmodels lightgbm 'xgboost=*=cpu*' catboost`;

/** Runs a script of this folder with `request.threads` threads. */
export async function askPython(script, request) {
  // OpenBLAS overrides would hold the peers to kernels slower than those it picks for the processor.
  const env = {
    ...process.env,
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    OMP_NUM_THREADS: String(request.threads),
    OPENBLAS_NUM_THREADS: String(request.threads),
  };
  try {
    return await askChild(PYTHON, new URL(script, import.meta.url), request, env);
  } catch (error) {
    if (error.cause?.code !== 'ENOENT' && !error.message.includes('ModuleNotFoundError')) throw error;
    throw new Error(`This benchmark needs its peers for ${PYTHON}. To get them:\n  ${INSTALL}`);
  }
}
