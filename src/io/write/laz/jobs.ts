import { compressChunk, type RecordShape } from './chunk.js';

export const lazJobs = {
  compress: (job: RecordShape & { records: Uint8Array }) => compressChunk(job.records, job),
};
