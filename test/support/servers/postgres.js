import { hasTool } from '../tools.js';
import { isWanted } from '../wanted.js';
import { PASSWORD, runSql, startCluster } from './postgres-cluster.js';
import { postgresBins, postgresTool } from './postgres-programs.js';

export default async function startPostgres(project) {
  const bins = isWanted('postgres') && hasTool(postgresTool) ? postgresBins : [];
  const starts = await Promise.allSettled(bins.map((bin) => startCluster(bin)));
  const clusters = starts.flatMap(({ value }) => value ?? []);
  const stopAll = () => Promise.all(clusters.map((cluster) => cluster.stop()));
  const failed = starts.find(({ status }) => status === 'rejected');
  if (failed) {
    // A server that is left running would keep the test run from ending.
    await stopAll();
    throw failed.reason;
  }
  for (const { url } of clusters) await runSql(url, `CREATE ROLE gardener LOGIN PASSWORD '${PASSWORD}'`);
  project.provide(
    'postgresServers',
    clusters.map(({ version, url }, index) => ({ version, url, bin: bins[index] })),
  );
  return stopAll;
}
