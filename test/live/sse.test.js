import { expect, test } from 'vitest';
import { sseFeed } from '../../src/live/index.js';
import { record } from '../support/engine.js';
import { counted, emptyStream, pause, pointsOf, QUICK, serveHttp, until } from './support.js';

const begin = (response) => response.writeHead(200, { 'Content-Type': 'text/event-stream; charset=utf-8' });
const pointAt = (x) => `data: {"positions": [${x}, 0, 0]}\n\n`;
const xsOf = async (stream) => (await pointsOf(stream)).map(({ position }) => position[0]);

async function listen(answer, options) {
  const { url, requests } = await serveHttp(answer);
  const { stream } = await emptyStream();
  const feed = sseFeed(stream, url, { reconnect: QUICK, ...options });
  return { stream, feed, requests, events: record(feed, 'status'), errors: record(feed, 'badmessage') };
}

/** Answers with each piece in a packet of its own. */
const dribble = (pieces) => async (response) => {
  begin(response);
  for (const piece of pieces) await pause(3, response.write(piece));
};

test('reads events however they are cut, with comments, CRLF and several lines', async () => {
  const text = `\ufeffdata: [{"x": 1, "y": 0,\r\n: alive\r\ndata:"z": 0, "höhe": 4}]\r\n\r\nevent: other\ndata: x\n\ndata: {\n\n`;
  const { stream, feed } = await listen(dribble([...Buffer.from(text)].map((byte) => Buffer.of(byte))));
  await counted(feed, 3);
  expect(await pointsOf(stream)).toEqual([{ position: [1, 0, 0], höhe: 4 }]);
  expect(feed.stats).toMatchObject({ messages: 1, skippedMessages: 1, badMessages: 1 });
});

test('resumes after the last whole event, waits as asked, and ends on 204', async () => {
  const answers = [
    (response) => begin(response).end(`retry: 18\nid: 北1\n${pointAt(1)}id: 2\ndata: {"posi`),
    (response) => response.writeHead(503).end(),
    (response) => begin(response).end(`id: 2\n${pointAt(2)}${pointAt(3)}`),
    (response) => response.writeHead(204).end(),
  ];
  const { stream, feed, requests, events } = await listen((response, index) => answers[index](response));
  await until(() => feed.status === 'closed');
  const ids = requests.map(({ headers }) => Buffer.from(headers['last-event-id'] ?? '', 'latin1').toString());
  expect(ids).toEqual(['', '北1', '北1', '2']);
  expect(await xsOf(stream)).toEqual([1, 2, 3]);
  expect(events.flatMap(({ delayMs }) => delayMs ?? [])).toEqual([18, 18, 18]);
});

test('passes over events that are too large, wherever they are cut', async () => {
  const long = '7'.repeat(3000);
  const pieces = [
    ...[`data: ${long}`, long, `${long}\n\n${pointAt(1)}`],
    ...[`data: ${long}\n`, `\n${pointAt(2)}`],
    `data: ${long}\n\n${pointAt(3)}`,
  ];
  const { stream, feed, errors } = await listen(dribble(pieces), { maxMessageBytes: 100 });
  await counted(feed, 6);
  expect(await xsOf(stream)).toEqual([1, 2, 3]);
  expect(errors.map(({ code }) => code)).toEqual(Array(3).fill('LIMIT_EXCEEDED'));
});

test('takes its own event type, decoder and fetch, and hangs up when the stream is disposed', async () => {
  const { stream, feed, requests } = await listen(dribble([`${pointAt(9)}event: scan\ndata: 1 2 3\n\n`]), {
    event: 'scan',
    decode: (data) => ({ positions: Float64Array.from(data.split(' ')) }),
    fetch: (url, init) => (init.headers.set('Authorization', 'Bearer key'), fetch(url, init)),
  });
  await counted(feed, 2);
  expect(await pointsOf(stream)).toEqual([{ position: [1, 2, 3] }]);
  expect(requests[0].headers).toMatchObject({ authorization: 'Bearer key', accept: 'text/event-stream' });
  stream.dispose();
  await until(() => requests[0].socket.destroyed);
  expect(feed.status).toBe('closed');
});

test.each([
  [404, 'text/plain', /answered 404/],
  [200, 'text/html', /sent text\/html/],
])('fails at once on %i with %s', async (status, type, words) => {
  const answer = (response) => response.writeHead(status, { 'Content-Type': type }).end('no');
  const { feed, events, requests } = await listen(answer);
  await until(() => feed.status === 'failed');
  expect(events.at(-1).error.message).toMatch(words);
  expect(requests).toHaveLength(1);
});
