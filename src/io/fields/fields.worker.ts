import { serveJobs } from '../workers/serve.js';
import { jobs } from './jobs.js';

serveJobs(jobs);
