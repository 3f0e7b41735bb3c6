// Built for bench/, which runs in plain Node. It is not among the package's exports.

export { launchBrowser } from './browser.js';
export { serveStatic } from './static-server.js';
