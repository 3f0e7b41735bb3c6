// Real servers on loopback, and streams to feed.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { testEngine } from '../support/engine.js';
import { positionOf } from '../support/reference.js';

export const QUICK = { initialDelayMs: 5, maxDelayMs: 20 };

export const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 5 });
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Resolves when the feed has counted this many messages of any kind. */
export function counted(feed, count) {
  return until(() => feed.stats.messages + feed.stats.badMessages + feed.stats.skippedMessages >= count);
}

/** Calls `answer(response, index)` for each request, until the test ends. */
export async function serveHttp(answer) {
  const requests = [];
  const server = createServer((request, response) => answer(response, requests.push(request) - 1));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}/points`, requests, server };
}

/** Calls `greet(socket, index)` for each connection, until the test ends. */
export async function serveSockets(greet = () => {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  const sockets = [];
  server.on('connection', (socket) => greet(socket, sockets.push(socket) - 1));
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.terminate();
    server.close();
  });
  return { url: `ws://127.0.0.1:${server.address().port}/points`, sockets, server };
}

/** Text and bytes go as they are, and anything else as JSON. */
export function sendAll(socket, messages) {
  for (const message of messages) {
    socket.send(
      typeof message === 'string' || ArrayBuffer.isView(message) ? message : JSON.stringify(message),
    );
  }
}

export async function emptyStream(options) {
  const engine = await testEngine('cpu');
  return { engine, stream: engine.createStream({ maxPoints: 100_000, ...options }) };
}

/** The points of a stream as `{ position, ...attributes }`, by x. */
export async function pointsOf(stream) {
  const chunk = await stream.snapshot();
  const columns = Object.entries(chunk.attributes ?? {});
  return Array.from({ length: chunk.positions.length / 3 }, (_, i) => ({
    position: positionOf(chunk, i),
    ...Object.fromEntries(columns.map(([name, column]) => [name, column[i]])),
  })).sort((a, b) => a.position[0] - b.position[0]);
}

const WRITERS = {
  int8: [1, 'Int8'],
  uint8: [2, 'UInt8'],
  int16: [3, 'Int16'],
  uint16: [4, 'UInt16'],
  int32: [5, 'Int32'],
  uint32: [6, 'UInt32'],
  float32: [7, 'Float'],
  float64: [8, 'Double'],
  int64: [9, 'BigInt64'],
  uint64: [10, 'BigUInt64'],
};

/** A PointCloud2 as rosbridge sends it. `fields` are `[name, type, offset]`, and `rows` hold lists of values. */
export function pointCloud2({ fields, rows, pointStep, rowPadding = 0, bigEndian = false }) {
  const rowStep = rows[0].length * pointStep + rowPadding;
  const data = Buffer.alloc(rows.length * rowStep, 0xab);
  rows.forEach((points, row) =>
    points.forEach((values, column) =>
      fields.forEach(([, type, offset], k) => {
        const order = type.endsWith('int8') ? '' : bigEndian ? 'BE' : 'LE';
        data[`write${WRITERS[type][1]}${order}`](values[k], row * rowStep + column * pointStep + offset);
      }),
    ),
  );
  return {
    header: { stamp: { sec: 7, nanosec: 0 }, frame_id: 'lidar' },
    height: rows.length,
    width: rows[0].length,
    fields: fields.map(([name, type, offset]) => ({ name, offset, datatype: WRITERS[type][0], count: 1 })),
    is_bigendian: bigEndian,
    point_step: pointStep,
    row_step: rowStep,
    data: data.toString('base64'),
    is_dense: false,
  };
}

export const XYZ = ['x', 'y', 'z'].map((name, k) => [name, 'float32', 4 * k]);
