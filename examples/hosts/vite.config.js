// Serves the examples with Pointloom from its source, and the hosts from this folder's own install.

import { join } from 'node:path';
import { defineConfig } from 'vite';

const here = (path) => join(import.meta.dirname, path);

export default defineConfig({
  root: here('..'),
  appType: 'mpa',
  cacheDir: here('node_modules/.vite'),
  // A script tag gets Babylon's prebuilt file as it is, which is far quicker than bundling it.
  publicDir: here('node_modules/babylonjs'),
  resolve: {
    alias: [
      { find: /^pointloom(\/\w+)?$/, replacement: here('../../src$1/index.ts') },
      { find: /^maplibre-gl$/, replacement: here('node_modules/maplibre-gl/dist/maplibre-gl.mjs') },
      { find: /^maplibre-gl(?=\/)/, replacement: here('node_modules/maplibre-gl') },
      { find: /^(proj4|react|react-dom)(?=\/|$)/, replacement: here('node_modules/$1') },
    ],
  },
  optimizeDeps: {
    // A dependency that is first met while a page runs would reload it.
    entries: ['{babylon,maplibre,react,worker}/*.{js,jsx}'],
    // It finds its worker beside its own file.
    exclude: ['maplibre-gl'],
  },
  server: { host: '127.0.0.1', fs: { allow: [here('../..')] } },
});
