import type { Context } from 'mocha';
import { findPostgres } from '../../tools/bench/ingest-cluster.js';
import { needs } from './programs.js';

export { type Cluster, startCluster } from '../../tools/bench/ingest-cluster.js';

/** Skips the test or suite when PostgreSQL's server is absent. In CI that is a failure instead. */
export function needsPostgres(context: Context): void {
  if (!findPostgres()) needs(context, 'initdb', 'postgresql');
}
