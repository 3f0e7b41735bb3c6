import { platform } from '#platform';
import { PointloomError, messageOf } from '../../core/errors.js';
import { buffersIn, callJob, type JobReply, type JobRequest, type JobTable } from './protocol.js';

/**
 * The whole of a `NAME.worker.ts`: answers a pool's requests. Every buffer in a result is transferred.
 * Import the jobs statically, since some bundlers cannot split a worker.
 */
export function serveJobs<Jobs extends JobTable<Jobs>>(jobs: Jobs): void {
  const port = platform.ownerPort();
  const reply = (message: JobReply) => port.postMessage(message, buffersIn(message));
  const answer = async (request: JobRequest) => {
    try {
      reply({ kind: 'result', value: await callJob<Jobs>(jobs, request) });
    } catch (error) {
      const code = error instanceof PointloomError ? error.code : undefined;
      reply({ kind: 'error', message: messageOf(error), code });
    }
  };
  port.onmessage = (event) => void answer(event.data as JobRequest);
  reply({ kind: 'ready' });
}
