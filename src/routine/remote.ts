import type { BoundValue } from '../engines/types.js';
import { outputNames } from './matching.js';
import type { Procedure, ProcedureContext } from './procedure.js';
import { anyValue, type TypedValue } from './sql-types.js';

/** For procedures through which connections meet: a client of `espalier serve` has the server run them. */
export function runByServer<const Members extends readonly Procedure[]>(module: string, procedures: Members): Members {
  return procedures.map((procedure) => ({
    ...procedure,
    run: (args: Readonly<Record<string, unknown>>, context: ProcedureContext) =>
      context.engine.capabilities.runsRoutines
        ? callServer(module, procedure, args, context)
        : procedure.run(args, context),
  })) as readonly Procedure[] as Members;
}

async function callServer(
  module: string,
  procedure: Procedure,
  args: Readonly<Record<string, unknown>>,
  { engine, given }: ProcedureContext,
): Promise<Record<string, unknown>> {
  const parameters: BoundValue[] = [];
  const written = Object.entries(procedure.signature).flatMap(([key, { type, mode }]) => {
    if (mode === 'OUT') return [`${key} => ?`];
    if (!given.has(key)) return [];
    const held = args[key];
    if (held === null) return [`${key} => NULL`];
    if (Buffer.isBuffer(held)) return [`${key} => ${engine.dialect.bytes(held)}`];
    const bound =
      type === anyValue ? (held as TypedValue) : { value: type.toValue?.(held) ?? held, type: type.dataType };
    if (bound.type === undefined && typeof bound.value === 'number') return [`${key} => ${bound.value}`];
    return [`${key} => $${parameters.push(bound as BoundValue)}`];
  });
  const { resultSets } = await engine.execute(`CALL ${module}.${procedure.name}(${written.join(', ')})`, parameters);
  const outputs = outputNames(procedure).map((key, index) => {
    const value = resultSets[0].rows[0][index];
    return [key, value === null ? null : procedure.signature[key].type.convert(value)];
  });
  return Object.fromEntries(outputs);
}
