export { encodePng, type RgbaImage, writePng } from './png.js';
export { renderImage, type RenderImageOptions } from './render-image.js';
export { convert, type Conversion } from '../convert/index.js';
export type { ConvertOptions, Transform } from '../convert/job.js';
