import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { rosFeed } from '../../src/live/index.js';
import { record, settledPicture } from '../support/engine.js';
import { drawnPixels, pixelAt } from '../support/pictures.js';
import { BLUE, PLAN_VIEW, RED } from '../support/points.js';
import {
  counted,
  emptyStream,
  pointCloud2,
  pointsOf,
  QUICK,
  sendAll,
  serveSockets,
  until,
  XYZ,
} from './support.js';

const topic = '/lidar/points';
const publish = (msg) => ({ op: 'publish', topic, msg });
const onePoint = (x) => publish(pointCloud2({ fields: XYZ, rows: [[[x, 0, 0]]], pointStep: 12 }));

/** A bridge that answers each subscription with `messages`. */
async function subscribe(messages, options) {
  const requests = [];
  const { url, sockets } = await serveSockets((socket) =>
    socket.on('message', (text) => requests.push(JSON.parse(text)) && sendAll(socket, messages)),
  );
  const { engine, stream } = await emptyStream({ style: { pointSize: 1 }, timeWindowMs: 60_000 });
  const feed = rosFeed(stream, url, { topic, WebSocket, reconnect: QUICK, ...options });
  return { engine, stream, feed, requests, sockets, errors: record(feed, 'badmessage') };
}

function fragmentsOf(message, id) {
  const pieces = JSON.stringify(message).match(/.{1,100}/g);
  return pieces.map((data, num) => ({ op: 'fragment', id, data, num, total: pieces.length }));
}

test('subscribes, and again after a cut', async () => {
  const { feed, requests, sockets } = await subscribe([onePoint(1)], { throttleMs: 100 });
  await counted(feed, 1);
  sockets[0].terminate();
  await counted(feed, 2);
  const request = { op: 'subscribe', topic, type: 'sensor_msgs/PointCloud2', throttle_rate: 100 };
  expect(requests).toMatchObject([request, request]);
});

test("draws an organised cloud in its colours, without its holes, whatever the sensor's clock says", async () => {
  const fields = [...XYZ, ['rgb', 'uint32', 16], ['timestamp', 'float64', 24]];
  const hole = [NaN, NaN, NaN, 0xffffff, 0];
  const rows = [
    [[0.5, 0.5, 0, 0xff0000, -1e9], hole],
    [hole, [3.5, -2.5, 0, 0x0000ff, -1e9]],
  ];
  const { engine, stream, feed } = await subscribe(
    [publish(pointCloud2({ fields, rows, pointStep: 32, rowPadding: 8 }))],
    { pose: ({ frame_id }) => ({ position: { lidar: [10, 0, 0] }[frame_id] }) },
  );
  await counted(feed, 1);
  engine.camera.set(PLAN_VIEW);
  const picture = await settledPicture(engine);
  expect(drawnPixels(picture)).toHaveLength(2);
  expect([pixelAt(picture, 45, 24).slice(0, 3), pixelAt(picture, 48, 27).slice(0, 3)]).toEqual([RED, BLUE]);
  expect(stream.stats).toMatchObject({ ingestedPoints: 4, totalPoints: 2, rejectedPoints: 2 });
  expect(stream.attributes).toEqual(['sensorTimestamp']);
});

test('joins fragments, and counts once each message that is incomplete or too large', async () => {
  const { stream, feed, errors } = await subscribe(
    [
      ...fragmentsOf(onePoint(1), 0),
      ...fragmentsOf(onePoint(-1), 0).slice(0, -1),
      ...fragmentsOf(onePoint(-2), 0).toSpliced(1, 1),
      ...fragmentsOf(onePoint(-3), 1).slice(1),
      ...fragmentsOf({ ...onePoint(-4), filler: '.'.repeat(2000) }, 2),
      ...fragmentsOf(onePoint(2), 3).map((piece) => ({ ...piece, total: piece.total + 0.4 })),
    ],
    { maxMessageBytes: 1000 },
  );
  await until(() => feed.stats.messages === 2);
  expect((await pointsOf(stream)).map(({ position }) => position[0])).toEqual([1, 2]);
  expect(errors.map(({ code }) => code)).toEqual([...Array(3).fill('MALFORMED_FILE'), 'LIMIT_EXCEEDED']);
});

test('skips other operations, and counts what is no PointCloud2', async () => {
  const status = { op: 'status', level: 'warning', msg: 'slow' };
  const { feed } = await subscribe([status, 'null', new Uint8Array(4), publish({ ranges: [] }), onePoint(1)]);
  await counted(feed, 5);
  expect(feed.stats).toMatchObject({ messages: 1, skippedMessages: 1, badMessages: 3 });
});

test("fails in the bridge's words when the subscription is refused", async () => {
  const refusal = { op: 'status', level: 'error', msg: 'the topic is a LaserScan' };
  const { feed } = await subscribe([refusal], { reconnect: false });
  const events = record(feed, 'status');
  await until(() => feed.status === 'failed');
  expect(events.at(-1).error.message).toContain('the topic is a LaserScan');
});
