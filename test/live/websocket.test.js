import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { encodeQuantized, webSocketFeed } from '../../src/live/index.js';
import { record, settledPicture } from '../support/engine.js';
import { drawnPixels, pixelAt } from '../support/pictures.js';
import { BLUE, FAR_ORIGIN, PLAN_VIEW, RED } from '../support/points.js';
import { add } from '../support/reference.js';
import { counted, emptyStream, pointsOf, sendAll, serveSockets } from './support.js';

/** A quarter turn about z, not normalised. */
const LEFT_TURN = [0, 0, 2, 2];
const near = (position) => position.map((value) => expect.closeTo(value, 7));

async function fed(messages, options, stream) {
  stream ??= (await emptyStream()).stream;
  const { url } = await serveSockets((socket) => sendAll(socket, messages));
  const feed = webSocketFeed(stream, url, { WebSocket, ...options });
  const errors = record(feed, 'badmessage');
  await counted(feed, messages.length);
  return { stream, feed, errors };
}

test('takes lists of points, columns and quantized messages', async () => {
  const attributes = [{ name: 'heat' }];
  const binary = { positions: new Float32Array([4, 0, 0]), attributes: { heat: new Uint8Array([40]) } };
  const { stream, feed } = await fed(
    [
      [{ x: 1, y: 0, z: 0, heat: 10 }],
      {
        points: [
          { x: 2, y: 0, z: 0 },
          { x: null, y: 0, z: 0, heat: 0 },
        ],
      },
      { positions: [1, 0, 0], origin: [2, 0, 0], attributes: { heat: [30] } },
      encodeQuantized(binary, { attributes }),
    ],
    { attributes },
  );
  expect(await pointsOf(stream)).toEqual(
    [10, NaN, 30, 40].map((heat, i) => ({ position: [i + 1, 0, 0], heat })),
  );
  expect(feed.stats).toEqual({ messages: 4, badMessages: 0, skippedMessages: 0, points: 5, reconnects: 0 });
  expect(stream.stats).toMatchObject({ ingestedPoints: 5, rejectedPoints: 1 });
});

test('draws two sensors where their poses put them, each in the colour of its source', async () => {
  const style = { pointSize: 1, colorBy: 'source', ramp: ['#ff0000', '#0000ff'], range: [1, 2] };
  const { engine, stream } = await emptyStream({ style });
  engine.camera.set({ ...PLAN_VIEW, position: add(FAR_ORIGIN, PLAN_VIEW.position), target: FAR_ORIGIN });
  const sweep = encodeQuantized({ positions: new Float32Array([10.5, 0.5, 0, 20.5, 5.5, 0]) });
  await fed([sweep], { source: 1, pose: { position: FAR_ORIGIN } }, stream);
  await fed([sweep], { source: 2, pose: { position: FAR_ORIGIN, orientation: LEFT_TURN } }, stream);

  const picture = await settledPicture(engine);
  expect(drawnPixels(picture)).toHaveLength(4);
  const colors = [
    pixelAt(picture, 45, 24),
    pixelAt(picture, 55, 19),
    pixelAt(picture, 34, 14),
    pixelAt(picture, 29, 4),
  ];
  expect(colors.map((color) => color.slice(0, 3))).toEqual([RED, RED, BLUE, BLUE]);
  stream.setStyle({ filter: { source: [2, 2] } });
  expect(drawnPixels(await settledPicture(engine))).toHaveLength(2);
});

test("applies a message's pose and then the feed's, in float64, to positions and normals", async () => {
  const pose = { position: { x: 0, y: 0, z: 5 }, orientation: LEFT_TURN };
  const message = {
    positions: [0.001, 0, 0],
    origin: [1, 0, 0],
    normals: [1, 0, 0],
    colors: [1, 2, 3],
    pose,
  };
  const { stream, feed } = await fed([{ ...message, header: 'known' }, message], {
    pose: (header) => (header === 'known' ? [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, ...FAR_ORIGIN, 1] : null),
  });
  const { positions, normals, colors } = await stream.snapshot();
  expect([...positions]).toEqual(near(add(FAR_ORIGIN, [-1.001, 0, 5])));
  expect([...normals, ...colors]).toEqual(near([-1, 0, 0, 1, 2, 3]));
  expect(feed.stats).toMatchObject({ messages: 1, skippedMessages: 1 });
});

test("keeps a sender's timestamp and source under other names", async () => {
  const { stream } = await emptyStream({ timeWindowMs: 60_000 });
  await fed([[{ x: 1, y: 2, z: 3, timestamp: -1e9, source: 9 }]], { source: 300 }, stream);
  expect(await pointsOf(stream)).toEqual([
    { position: [1, 2, 3], sensorTimestamp: -1e9, sensorSource: 9, source: 300 },
  ]);
  expect(stream.stats.windowPoints).toBe(1);
});

test('counts bad messages, says what is wrong with each, and goes on', async () => {
  const cases = [
    ['{"positions": [1, 2', 'MALFORMED_FILE', /JSON/],
    [{ hello: 1 }, 'MALFORMED_FILE', /neither points nor positions/],
    [{ positions: [1, 2] }, 'MALFORMED_FILE', /multiple of 3/],
    [{ positions: [1, 2, '3'] }, 'MALFORMED_FILE', /positions\[2\]/],
    [{ positions: [1, 2, 3], colors: [0, 0, 256] }, 'MALFORMED_FILE', /colors\[2\]/],
    [{ positions: [1, 2, 3], intensity: [1] }, 'MALFORMED_FILE', /intensity/],
    [{ positions: [1, 2, 3], pose: { orientation: [0, 0, 0, 0] } }, 'MALFORMED_FILE', /quaternion/],
    [[{ x: 1, y: 2 }], 'MALFORMED_FILE', /z of point 0/],
    [new Uint8Array(21), 'MALFORMED_FILE', /found 21/],
    [Array.from({ length: 256 }, (_, i) => ({ [`a${i}`]: 0 })), 'LIMIT_EXCEEDED', /255 attributes/],
    [new Uint8Array(5001), 'LIMIT_EXCEEDED', /maxMessageBytes/],
  ];
  const messages = [...cases.map(([message]) => message), { positions: [7, 8, 9] }];
  const { stream, feed, errors } = await fed(messages, { maxMessageBytes: 5000 });
  expect(errors.map(({ code, message }) => [code, message])).toEqual(
    cases.map(([, code, words]) => [code, expect.stringMatching(words)]),
  );
  expect(feed.stats).toMatchObject({ messages: 1, badMessages: cases.length, reconnects: 0 });
  expect(await pointsOf(stream)).toEqual([{ position: [7, 8, 9] }]);
});

test('reads any other format with decode', async () => {
  const decode = (data) => {
    if (data === 'wrong') throw new Error('not ours');
    return data === 'ping' ? null : { positions: new Float32Array(data) };
  };
  const { stream, feed, errors } = await fed(['ping', 'wrong', new Float32Array([1, 2, 3])], { decode });
  expect(await pointsOf(stream)).toEqual([{ position: [1, 2, 3] }]);
  expect(feed.stats).toMatchObject({ messages: 1, badMessages: 1, skippedMessages: 1 });
  expect(errors[0].message).toContain('not ours');
});

test('shows only the latest sweep with replace', async () => {
  const { stream } = await fed([{ positions: [1, 1, 1] }, { positions: [2, 2, 2] }], { replace: true });
  expect(await pointsOf(stream)).toEqual([{ position: [2, 2, 2] }]);
});
