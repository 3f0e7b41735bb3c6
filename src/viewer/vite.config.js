// The viewer is an application of its own, with relative links, so that any static host can serve it.

import { defineConfig } from 'vite';

export default defineConfig({
  base: './',
  // Draco's script names this module in a branch that only Node takes.
  worker: { format: 'es', rolldownOptions: { external: ['node:fs'] } },
  build: {
    outDir: '../../dist/viewer',
    emptyOutDir: true,
    license: { fileName: 'THIRD-PARTY.md' },
    target: 'es2022',
    // The page's content security policy bars scripts and images in data: URLs.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: { external: ['node:fs'] },
  },
});
