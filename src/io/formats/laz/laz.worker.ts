import { serveJobs } from '../../workers/serve.js';
import { decompress } from './jobs.js';

serveJobs({ decompress });
