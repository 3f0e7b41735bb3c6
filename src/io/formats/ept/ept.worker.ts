import { serveJobs } from '../../workers/serve.js';
import { decodeNode } from './jobs.js';

serveJobs({ decodeNode });
