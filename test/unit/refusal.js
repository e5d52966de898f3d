/** The error that `work` throws. */
export function refusalOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('The call was expected to fail.');
}
