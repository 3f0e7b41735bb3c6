import { serveJobs } from '../../workers/serve.js';
import { decodeBatch } from './jobs.js';

serveJobs({ decodeBatch });
