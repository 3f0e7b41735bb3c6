import { serveJobs } from '../io/workers/serve.js';
import { packJobs } from './pack-jobs.js';

serveJobs(packJobs);
