import { EspalierError } from '../../base/errors.js';

/** One server's HTTP interface, and the account to use there. */
export interface Endpoint {
  /** Holds no password, so it can be shown. */
  readonly url: URL;
  readonly username: string;
  readonly password: string;
}

export interface ClickHouseAddress extends Endpoint {
  readonly database: string;
  readonly cluster?: string;
  /** The HTTP interfaces of the cluster's servers, where they cannot be told from `system.clusters`. */
  readonly nodes?: readonly URL[];
}

const OPTIONS = ['cluster', 'nodes'];

/** Never quotes the URL, which may hold a password anywhere once it is malformed. */
function malformed(fault: string): EspalierError {
  const form = 'clickhouse://user:password@host:port/database?cluster=name';
  return new EspalierError('CONNECTION_FAILED', `The ClickHouse URL ${fault}. Write it as ${form}.`);
}

export function parseAddress(target: string): ClickHouseAddress {
  let address: ClickHouseAddress;
  let options: string[];
  try {
    const { protocol, hostname, port, pathname, username, password, searchParams, hash } = new URL(target);
    if (hash || pathname.includes('@')) throw new URIError('Part of the password was taken for the path.');
    const [scheme, usualPort] = protocol === 'clickhouses:' ? ['https', 8443] : ['http', 8123];
    const urlOf = (host: string): URL =>
      new URL(`${scheme}://${/:\d+$/.test(host) ? host : `${host}:${port || usualPort}`}`);
    options = [...searchParams.keys()];
    address = {
      url: urlOf(hostname || 'localhost'),
      username: decodeURIComponent(username) || 'default',
      password: decodeURIComponent(password),
      database: decodeURIComponent(pathname.slice(1)) || 'default',
      cluster: searchParams.get('cluster') ?? undefined,
      nodes: searchParams.get('nodes')?.split(',').map(urlOf),
    };
  } catch {
    throw malformed('cannot be read (in a password, / ? # and % must be percent-encoded)');
  }
  if (options.some((option) => !OPTIONS.includes(option))) throw malformed('takes no options but cluster and nodes');
  if (address.nodes && address.cluster === undefined) throw malformed('has nodes but no cluster');
  return address;
}
