import { inject } from 'vitest';

const inBrowser = typeof document !== 'undefined';

/** The backends that must work here. Files named `*.backends.test.js` run in Node and in the browser. */
export const backends = inject('backends') ?? (inBrowser ? ['webgpu', 'webgl2', 'cpu'] : ['cpu']);
