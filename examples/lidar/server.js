// Serves the page, and sends it each sector as two messages: the pose as JSON, then the quantized points.

import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { encodeQuantized } from 'pointloom/live';
import { WebSocketServer } from 'ws';
import { scan, SECTORS_A_SECOND } from './lidar.js';

const attributes = [{ name: 'intensity', range: [0, 1] }];
/** A client that is further behind than this misses sectors, so that nothing piles up for it. */
const MAX_BACKLOG_BYTES = 1_000_000;

/** Any site that is open in a browser can reach loopback, by a WebSocket or by pointing its own name here. */
const isOwn = ({ headers: { host = '', origin = `http://${host}` } }) =>
  /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(host) && origin === `http://${host}`;

const server = createServer(async (request, response) => {
  if (!isOwn(request)) return void response.writeHead(403).end();
  if (!['GET', 'HEAD'].includes(request.method))
    return void response.writeHead(405, { Allow: 'GET, HEAD' }).end();
  const isScript = /^\/dist\/\w[\w.-]*\.js$/.test(request.url);
  const path = isScript ? `../..${request.url}` : request.url === '/' && 'index.html';
  const body = path && (await readFile(new URL(path, import.meta.url)).catch(() => null));
  if (!body) response.writeHead(404).end();
  else response.writeHead(200, { 'Content-Type': isScript ? 'text/javascript' : 'text/html' }).end(body);
});

const sockets = new WebSocketServer({ server, path: '/lidar', verifyClient: ({ req }) => isOwn(req) });
sockets.on('connection', (client) => client.on('error', console.error));

let sector = 0;
setInterval(() => {
  if (sockets.clients.size === 0) return;
  const { points, pose } = scan(sector++);
  const bytes = encodeQuantized(points, { attributes });
  for (const client of sockets.clients) {
    if (client.bufferedAmount > MAX_BACKLOG_BYTES) continue;
    client.send(JSON.stringify(pose));
    client.send(bytes);
  }
}, 1000 / SECTORS_A_SECOND);

server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/`);
});
