// Built for bench/, which runs in plain Node. It is not among the package's exports.

export { generateTown } from '../scenes/town.js';
export { launchBrowser } from './browser.js';
export { serveStatic } from './static-server.js';
