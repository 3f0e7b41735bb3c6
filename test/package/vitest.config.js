// The package as users get it: packed, installed outside the checkout, and bundled.

import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: join(import.meta.dirname, '../..'),
  test: {
    include: ['test/package/*.test.js'],
    globalSetup: ['test/support/ensure-browser.js', 'test/package/install.js'],
    // The install from git is the longest step, and runs beside the rest.
    maxWorkers: 3,
    // These limits only catch hangs.
    testTimeout: 400_000,
    hookTimeout: 120_000,
  },
});
