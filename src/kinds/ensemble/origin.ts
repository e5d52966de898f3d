// What `_PARAMS` holds of a model that another library trained.
import { damaged, type ModelSource } from '../../models/model-tables.js';
import { holdsCodes, OTHER_CODES, READINGS } from '../../models/readings.js';
import type { EnsembleInput, EnsembleModel } from './model.js';

/** An entry for each reading, with a JSON list of its inputs. */
const paramOf = (reading: string): string => `read${reading}`;

export function originParams({ origin, inputs }: EnsembleModel): [string, string][] {
  if (!origin) return [];
  const readings = READINGS.flatMap((reading): [string, string][] => {
    const names = inputs.filter((input) => input.reading === reading).map(({ name }) => name);
    return names.length > 0 ? [[paramOf(reading), JSON.stringify(names)]] : [];
  });
  return [['library', origin.library], ['objective', origin.objective], ...readings];
}

export function originOf({ params }: ModelSource): EnsembleModel['origin'] {
  const library = params.get('library');
  return library === undefined ? undefined : { library, objective: params.get('objective') ?? '' };
}

export function withReadings(source: ModelSource, inputs: readonly EnsembleInput[]): EnsembleInput[] {
  const naming = originOf(source)?.library === 'LightGBM' && { lostBlanks: true };
  const byName = new Map<unknown, EnsembleInput>(inputs.map((input) => [input.name, { ...input, ...naming }]));
  for (const reading of READINGS) {
    const listed = source.params.get(paramOf(reading));
    if (listed === undefined) continue;
    const names = parseList(listed);
    const fault = (): Error => damaged(source, `${paramOf(reading)} in _PARAMS is no list of inputs that suit it`);
    if (names.length === 0) throw fault();
    for (const name of names) {
      const input = byName.get(name);
      const suits = holdsCodes({ reading })
        ? input?.type.kind === 'integer' && input.labels[0] === OTHER_CODES
        : !input?.nominal;
      if (!input || !suits) throw fault();
      byName.set(name, { ...input, reading });
    }
  }
  return [...byName.values()];
}

export function parseList(json: string | undefined): unknown[] {
  try {
    const parsed: unknown = JSON.parse(json ?? '');
    return Array.isArray(parsed) ? parsed : [];
  } catch {
    return [];
  }
}
