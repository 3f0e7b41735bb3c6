import { PALETTE_SIZE } from '../core/layout.js';
import { packColor, parseColor } from './color.js';
import type { ClassStyle } from './style.js';

/** The ASPRS standard classes, by code. Codes 8 and 12 have these meanings up to LAS 1.3. */
const STANDARD: readonly (readonly [name: string, color: string])[] = [
  ['Never classified', '#9aa0a6'],
  ['Unclassified', '#c4c7cc'],
  ['Ground', '#a9784a'],
  ['Low vegetation', '#a6d96a'],
  ['Medium vegetation', '#55b24f'],
  ['High vegetation', '#1f7f3b'],
  ['Building', '#e8593f'],
  ['Low noise', '#e83fd4'],
  ['Model key point', '#f2e55c'],
  ['Water', '#3b82e6'],
  ['Rail', '#8e5bd0'],
  ['Road surface', '#6b7078'],
  ['Overlap', '#e6d9a8'],
  ['Wire guard', '#f7c948'],
  ['Wire conductor', '#ffa62b'],
  ['Transmission tower', '#c77d0a'],
  ['Wire connector', '#5fd4d0'],
  ['Bridge deck', '#7f8fd9'],
  ['High noise', '#ff6fa5'],
  ['Overhead structure', '#b58a9e'],
  ['Ignored ground', '#7a5a3c'],
  ['Snow', '#f4faff'],
  ['Temporal exclusion', '#4e8f8b'],
];

export function className(code: number): string {
  return STANDARD[code]?.[0] ?? `Class ${code}`;
}

/** Other codes step round the colour wheel by the golden angle, so that neighbours differ. */
function spareColor(code: number): number[] {
  return [0, 1, 2].map((k) => Math.round(165 + 80 * Math.cos(2.39996 * code + (2 * Math.PI * k) / 3)));
}

export function classPalette(classes: Readonly<Record<number, ClassStyle>>): Uint32Array {
  return Uint32Array.from({ length: PALETTE_SIZE }, (_, code) => {
    const color = classes[code]?.color ?? (code < STANDARD.length ? STANDARD[code][1] : undefined);
    return packColor(color === undefined ? spareColor(code) : parseColor('A class colour', color));
  });
}
