import { askChild } from '../support/measure.js';

/** Debian's packages install for this interpreter, whichever python3 comes first on the path. */
const PYTHON = '/usr/bin/python3';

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
    throw new Error(
      `The benchmark needs scikit-learn and XGBoost for ${PYTHON}. On Debian or Ubuntu:\n` +
        '  sudo apt-get install python3-sklearn python3-xgboost',
    );
  }
}
