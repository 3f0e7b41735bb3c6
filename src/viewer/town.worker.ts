import { columnsOf } from '../core/chunk.js';
import { generateTown } from '../scenes/town.js';

addEventListener('message', ({ data: points }: MessageEvent<number>) => {
  const town = generateTown({ points });
  postMessage(town, { transfer: columnsOf(town).map(({ buffer }) => buffer) });
});
