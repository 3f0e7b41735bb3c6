// Options that several commands share.

import { parseChoice, UsageError } from './command.js';

export const BACKENDS = ['cpu', 'webgpu', 'webgl2', 'auto'] as const;

/** The largest texture that every WebGPU device has. */
const MAX_SIDE_PIXELS = 8192;

export const sizeOption = { value: 'WxH', help: 'Width and height in pixels (default: 1280x720)' };
export const noEdlOption = { help: 'Turn eye-dome lighting off' };

export function parseBackend(text: string) {
  return parseChoice('backend', text, BACKENDS);
}

export function parseSize(text = '1280x720'): { width: number; height: number } {
  const [, width, height] = (/^(\d+)[x×](\d+)$/i.exec(text) ?? []).map(Number);
  if ([width, height].every((side) => side >= 1 && side <= MAX_SIDE_PIXELS)) return { width, height };
  throw new UsageError(`--size must be WIDTHxHEIGHT, each from 1 to ${MAX_SIDE_PIXELS}; found "${text}".`);
}
