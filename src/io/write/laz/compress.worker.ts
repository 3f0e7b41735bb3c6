import { serveJobs } from '../../workers/serve.js';
import { lazJobs } from './jobs.js';

serveJobs(lazJobs);
