import { isWanted } from '../wanted.js';
import { embeddedBin, PASSWORD, runSql, startCluster } from './postgres-cluster.js';

/** Starts the embedded PostgreSQL, and another if ESPALIER_TEST_POSTGRES_BIN names its bin folder. */
export default async function startPostgres(project) {
  const bins = isWanted('postgres') ? [await embeddedBin(), process.env.ESPALIER_TEST_POSTGRES_BIN] : [];
  const clusters = await Promise.all(bins.filter(Boolean).map((bin) => startCluster(bin)));
  for (const { url } of clusters) await runSql(url, `CREATE ROLE gardener LOGIN PASSWORD '${PASSWORD}'`);
  project.provide(
    'postgresServers',
    clusters.map(({ version, url }) => ({ version, url })),
  );
  return () => Promise.all(clusters.map((cluster) => cluster.stop()));
}
