import { hasTool } from '../tools.js';
import { isWanted } from '../wanted.js';
import { PASSWORD, runSql, startCluster } from './postgres-cluster.js';
import { postgresBins, postgresTool } from './postgres-programs.js';

export default async function startPostgres(project) {
  const bins = isWanted('postgres') && hasTool(postgresTool) ? postgresBins : [];
  const clusters = await Promise.all(bins.map((bin) => startCluster(bin)));
  for (const { url } of clusters) await runSql(url, `CREATE ROLE gardener LOGIN PASSWORD '${PASSWORD}'`);
  project.provide(
    'postgresServers',
    clusters.map(({ version, url }, index) => ({ version, url, bin: bins[index] })),
  );
  return () => Promise.all(clusters.map((cluster) => cluster.stop()));
}
