import { type Column, columnsOf } from '../engines/types.js';
import { outputColumns } from '../routine/matching.js';
import { returnedOutputs } from './call.js';
import type { RoutineCall } from './recognise.js';

/** What can be known of a statement without running it. */
export type Description =
  | {
      readonly ours: true;
      readonly command: string;
      /** The columns of each result set that it may give, in order. With several, its arguments decide which appear. */
      readonly resultSets: readonly (readonly Column[])[];
    }
  | {
      readonly ours: false;
      /** A statement for the engine to prepare, with the same placeholders and result columns. */
      readonly sql: string;
    };

export function describeCall({ routine, arguments: written }: RoutineCall): (readonly Column[])[] {
  if (!('signature' in routine)) {
    const { result } = routine;
    return ('row' in result ? [result.row] : Object.values(result.sets)).map(columnsOf);
  }
  const keys = returnedOutputs(routine, written);
  return keys.length > 0 ? [outputColumns(routine, keys)] : [];
}
