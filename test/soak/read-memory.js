// What a page cannot measure of itself. This runs in Node.

import { execFileSync } from 'node:child_process';

async function withSession(target, work) {
  const session = await target.createCDPSession();
  try {
    return await work(session);
  } finally {
    await session.detach();
  }
}

/** The resident memory of all the browser's processes, which include the GPU's. 0 where there is no `ps`. */
async function processBytes(browser) {
  if (process.platform === 'win32') return 0;
  const { processInfo } = await withSession(browser.target(), (it) => it.send('SystemInfo.getProcessInfo'));
  const ids = processInfo.map(({ id }) => id).join();
  const kibibytes = execFileSync('ps', ['-o', 'rss=', '-p', ids], { encoding: 'utf8' }).match(/\d+/g);
  return kibibytes.reduce((sum, each) => sum + 1024 * each, 0);
}

/** A Vitest command: collects the garbage of the page and its workers, and measures what is left. */
export function readMemory({ page }) {
  return withSession(page, async (session) => {
    const collect = (client) => client.send('HeapProfiler.collectGarbage');
    await Promise.allSettled(page.workers().map(({ client }) => collect(client)));
    // What the browser's own objects hold is freed only by a later collection.
    for (let i = 0; i < 3; i++) await collect(session);
    const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
    const { jsEventListeners } = await session.send('Memory.getDOMCounters');
    return {
      heapBytes: usedSize,
      bufferBytes: backingStorageSize,
      processBytes: await processBytes(page.browser()),
      listeners: jsEventListeners,
    };
  });
}
