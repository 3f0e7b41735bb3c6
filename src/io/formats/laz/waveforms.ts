// Formats 9 and 10 are formats 6 and 8 with a pointer to a waveform, which has a layer to itself. No other layer
// depends on it, so a chunk without it is a sound chunk of the plainer format, which laz-perf decodes.

import { viewOf } from '../../bytes/source.js';
import { POINT_FORMATS } from '../las/point-formats.js';
import type { Layout } from '../las/records.js';

const POINTER_BYTES = 29;
/** The format that is left, and the index of the layer that goes. */
const WAVEFORM_FORMATS: Record<number, { plainFormat: number; layer: number } | undefined> = {
  9: { plainFormat: 6, layer: 9 },
  10: { plainFormat: 8, layer: 11 },
};

/** The layout of the records once `dropWaveformLayer` has done its work. */
export function withoutWaveforms(layout: Layout): Layout {
  const pointFormat = WAVEFORM_FORMATS[layout.pointFormat]?.plainFormat;
  if (pointFormat === undefined) return layout;
  return {
    ...layout,
    pointFormat,
    recordBytes: layout.recordBytes - POINTER_BYTES,
    extraFields: layout.extraFields.map((field) => ({ ...field, at: field.at - POINTER_BYTES })),
  };
}

/** Works in place, and returns how many bytes later the chunk now starts: 0 for a format without waveforms. */
export function dropWaveformLayer(chunk: Uint8Array, { pointFormat, recordBytes }: Layout): number {
  const format = WAVEFORM_FORMATS[pointFormat];
  if (!format) return 0;
  const { plainFormat, layer } = format;
  // A chunk is its first record, its count, each layer's length, and the layers. Those of extra bytes come last.
  const extraBytes = recordBytes - POINT_FORMATS[pointFormat].bytes;
  const lengthAt = (index: number) => recordBytes + 4 + 4 * index;
  const view = viewOf(chunk);
  let layerAt = lengthAt(layer + 1 + extraBytes);
  for (let i = 0; i < layer; i++) layerAt += view.getUint32(lengthAt(i), true);

  const cutsFromLast = [
    [layerAt, view.getUint32(lengthAt(layer), true)],
    [lengthAt(layer), 4],
    [POINT_FORMATS[plainFormat].bytes, POINTER_BYTES],
  ];
  let start = 0;
  for (const [at, length] of cutsFromLast) {
    chunk.copyWithin(start + length, start, start + at);
    start += length;
  }
  return start;
}
