import { serveJobs } from '../../io/workers/serve.js';
import { buildSubtree } from './subtree.js';

serveJobs({ buildSubtree });
