/** Loaded before any test, so that none reads or makes the secrets of whoever runs them. */
import { join } from 'node:path';
import { tempDir } from './temp.js';

process.env.CISTERN_OWNER_KEY = join(tempDir(), 'owner.pem');
delete process.env.CISTERN_TOKEN;
