import { EspalierError } from '../base/errors.js';

/** The error with which the engine turned a statement down, if it did. A cancellation or a lost connection is thrown. */
export async function refusalOf(attempt: Promise<unknown>): Promise<EspalierError | undefined> {
  try {
    await attempt;
    return undefined;
  } catch (error) {
    if (error instanceof EspalierError && !/^(CANCELLED|CONNECTION_)/.test(error.code)) return error;
    throw error;
  }
}
