export { encodePng, type RgbaImage, writePng } from './png.js';
export { renderImage, type RenderImageOptions } from './render-image.js';
