import type { FittedCluster } from '../../algorithms/kmeans/lloyd.js';
import { cholesky, DISTANCES, type Matrix, type MetricAxis } from '../../algorithms/kmeans/metric.js';
import type { Cell } from '../../engines/types.js';
import { type ModelColumn, modelColumnFrom } from '../../models/model-columns.js';
import { damaged, type ModelSource, type StoredRows, storedNumber } from '../../models/model-tables.js';
import { type KmeansModel, TRANSFORMS } from './model.js';

/** The tables that scoring needs. Only a model with the Mahalanobis distance has `CORRELATIONS`. */
interface KmeansTables {
  readonly MODEL: StoredRows;
  readonly CLUSTERS: StoredRows;
  readonly COLUMNS: StoredRows;
  readonly CENTERS: StoredRows;
  readonly SCALES: StoredRows;
  readonly CORRELATIONS?: StoredRows;
}

export async function fromTables(stored: ModelSource): Promise<KmeansModel> {
  const tables: KmeansTables = {
    MODEL: await stored.read('MODEL'),
    CLUSTERS: await stored.read('CLUSTERS'),
    COLUMNS: await stored.read('COLUMNS'),
    CENTERS: await stored.read('CENTERS'),
    SCALES: await stored.read('SCALES'),
    CORRELATIONS: stored.has('CORRELATIONS') ? await stored.read('CORRELATIONS') : undefined,
  };
  const [[, , measure, clusterCount] = []] = tables.MODEL;
  const distance = DISTANCES.find((known) => known === measure);
  if (tables.MODEL.length !== 1 || !distance) throw damaged(stored, '_MODEL needs one row, with a known distance');
  const idName = stored.params.get('id');
  const transform = TRANSFORMS.find((known) => known === stored.params.get('transform'));
  if (idName === undefined || !transform) throw damaged(stored, '_PARAMS names no id or no transform');

  const columns = tables.COLUMNS.map((row) => modelColumnFrom(stored, row));
  const inputs = columns.filter(({ usage }) => usage === 'active');
  if (inputs.length === 0) throw damaged(stored, '_COLUMNS has no active column');
  if (new Set(columns.map(({ name }) => name)).size < columns.length) {
    throw damaged(stored, '_COLUMNS lists a column twice');
  }
  if (tables.CLUSTERS.length === 0 || tables.CLUSTERS.length !== Number(clusterCount)) {
    throw damaged(stored, '_CLUSTERS does not have the NUMCLUSTERS rows that _MODEL promises');
  }

  const reader = new KmeansReader(stored, tables, inputs);
  const correlations = distance === 'mahalanobis' ? reader.correlations() : undefined;
  const axes = reader.axes().map((axis) => (correlations ? { ...axis, weight: 1 } : axis));
  return { columns, inputs, idName, transform, metric: { distance, axes, correlations }, clusters: reader.clusters() };
}

class KmeansReader {
  constructor(
    private readonly stored: ModelSource,
    private readonly tables: KmeansTables,
    private readonly inputs: readonly ModelColumn[],
  ) {}

  axes(): MetricAxis[] {
    const scaleOf = this.finder('SCALES', 1);
    return this.inputs.map(({ name, nominal, weight }) => {
      const [origin, scale] = nominal ? [0, 1] : scaleOf(name);
      return {
        nominal,
        weight: storedNumber(this.stored, weight, `the weight of ${name}`, 0),
        origin: storedNumber(this.stored, origin, `the origin of ${name}`),
        scale: storedNumber(this.stored, scale, `the scale of ${name}`, 0),
      };
    });
  }

  clusters(): FittedCluster[] {
    const [clusterOf, centreOf] = [this.finder('CLUSTERS', 1), this.finder('CENTERS', 2)];
    return this.tables.CLUSTERS.map((_, index) => {
      const id = index + 1;
      const [, , size, , withinss] = clusterOf(id);
      const centre = this.inputs.map(({ name, nominal, type }) => {
        const [value, label] = centreOf(id, name);
        const what = `the centre of cluster ${id} in ${name}`;
        if (!nominal) return storedNumber(this.stored, value, what);
        if (label === null) throw damaged(this.stored, `${what} has no LABEL`);
        return String(type.kind === 'float' ? storedNumber(this.stored, label, what) : label);
      });
      return {
        centre,
        size: storedNumber(this.stored, size, `the size of cluster ${id}`, 0),
        withinss: storedNumber(this.stored, withinss, `the WITHINSS of cluster ${id}`, 0),
      };
    });
  }

  /** A pair of inputs has one row, in either order. */
  correlations(): Matrix {
    const { stored, inputs } = this;
    const rows = this.tables.CORRELATIONS;
    if (!rows) throw damaged(stored, 'its table _CORRELATIONS is missing');
    if (inputs.some(({ nominal }) => nominal))
      throw damaged(stored, 'it has a nominal input, which mahalanobis cannot');
    const correlationOf = this.finder('CORRELATIONS', 2, [...rows, ...rows.map(([a, b, value]) => [b, a, value])]);
    const matrix = inputs.map((a) =>
      inputs.map((b) =>
        a === b
          ? 1
          : storedNumber(this.stored, correlationOf(a.name, b.name)[0], `the correlation of ${a.name} and ${b.name}`),
      ),
    );
    if (cholesky(matrix).length < inputs.length) throw damaged(stored, '_CORRELATIONS is not positive definite');
    return matrix;
  }

  /** Looks a row up by its first cells, and gives the others. */
  private finder(
    suffix: keyof KmeansTables,
    keyLength: number,
    rows = this.tables[suffix] ?? [],
  ): (...key: Cell[]) => readonly Cell[] {
    const keyOf = (cells: readonly Cell[]): string => JSON.stringify(cells.slice(0, keyLength).map(String));
    const found = new Map(rows.map((row) => [keyOf(row), row.slice(keyLength)]));
    if (found.size < rows.length) throw damaged(this.stored, `_${suffix} has a row twice`);
    return (...key) => {
      const row = found.get(keyOf(key));
      if (!row) throw damaged(this.stored, `_${suffix} has no row for ${key.join(' and ')}`);
      return row;
    };
  }
}
