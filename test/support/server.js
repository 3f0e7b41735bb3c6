// A loopback server for one file, which can misbehave as real hosts do.

import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';

/**
 * Serves `bytes` at every path until the test ends. Returns `{ url, requests, openReplies }`.
 *
 * @param {object} [habits]
 * @param {boolean} [habits.ranges] false: answers 200 with the whole file
 * @param {boolean} [habits.contentRange] false: leaves the header out, as CORS does
 * @param {number} [habits.maxRangeBytes] sends no more than this of a range
 * @param {number} [habits.shiftRange] starts every range but the first this much late
 * @param {boolean} [habits.gzip] compresses the file, and takes ranges from the result
 * @param {number} [habits.status] answers with this and nothing else
 * @param {number} [habits.stallAt] sends nothing from this offset on, and keeps the reply open
 * @param {number} [habits.dropAt] cuts the connection at this offset
 */
export async function serveBytes(bytes, habits = {}) {
  const { ranges = true, contentRange = true, maxRangeBytes = Infinity, shiftRange = 0 } = habits;
  const { gzip = false, status, stallAt = Infinity, dropAt = Infinity } = habits;
  const file = gzip ? gzipSync(bytes) : bytes;
  const requests = [];
  const openReplies = new Set();

  const server = createServer((request, response) => {
    requests.push({ method: request.method, url: request.url, headers: request.headers });
    openReplies.add(response.on('close', () => openReplies.delete(response)));
    if (status || request.method !== 'GET') return response.writeHead(status ?? 403).end();

    const range = ranges && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '');
    const start = range && range[1] !== '0' ? Number(range[1]) + shiftRange : 0;
    if (range && start >= file.length) return response.writeHead(416).end();
    const end = range
      ? Math.min(Number(range[2] || Infinity) + 1, start + maxRangeBytes, file.length)
      : file.length;
    response.writeHead(range ? 206 : 200, {
      'Content-Length': end - start,
      ...(gzip && { 'Content-Encoding': 'gzip' }),
      ...(range && contentRange && { 'Content-Range': `bytes ${start}-${end - 1}/${file.length}` }),
    });
    const stop = Math.min(stallAt, dropAt);
    if (stop < start || stop >= end) return response.end(file.subarray(start, end));
    return response.write(file.subarray(start, stop), () => stop === dropAt && response.destroy());
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}/scan`, requests, openReplies };
}
