import type { Size } from '../backend.js';
import type { Gl } from './context.js';
import type { Buffer, Texture } from './memory.js';

/** No pass samples more textures. */
const TEXTURE_UNITS = 4;

/** Sets every switch of the context that the passes depend on, and says where they draw and what from. */
export class State {
  readonly #gl: Gl;
  readonly #framebuffer: WebGLFramebuffer;
  readonly #vertexArray: WebGLVertexArrayObject;

  constructor(gl: Gl) {
    this.#gl = gl;
    this.#framebuffer = gl.createFramebuffer();
    this.#vertexArray = gl.createVertexArray();
  }

  /** All work on the context goes through here. It assumes nothing of what came before, and leaves nothing bound. */
  run<Result>(work: () => Result): Result {
    this.#enter();
    try {
      return work();
    } finally {
      this.#leave();
    }
  }

  /** With `depth`, both are cleared and the nearest fragment wins; of equals, the last. */
  drawOn(target: Texture, depth: Texture | null = null): void {
    const gl = this.#gl;
    this.#attach(target, depth);
    this.drawOnFramebuffer(this.#framebuffer, target);
    if (!depth) return;
    gl.enable(gl.DEPTH_TEST);
    gl.clearBufferuiv(gl.COLOR, 0, [0, 0, 0, 0]);
    gl.clearBufferfv(gl.DEPTH, 0, [1]);
  }

  /** Null is the canvas. */
  drawOnFramebuffer(framebuffer: WebGLFramebuffer | null, { width, height }: Size): void {
    const gl = this.#gl;
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, framebuffer);
    gl.viewport(0, 0, width, height);
    gl.disable(gl.DEPTH_TEST);
  }

  /** Null for the passes that make their vertices from `gl_VertexID`. */
  drawFrom(cells: Buffer | null): void {
    const gl = this.#gl;
    gl.bindBuffer(gl.ARRAY_BUFFER, cells?.handle ?? null);
    gl.vertexAttribIPointer(0, 2, gl.UNSIGNED_INT, 0, 0);
    if (cells) gl.enableVertexAttribArray(0);
    else gl.disableVertexAttribArray(0);
  }

  dispose(): void {
    this.#gl.deleteFramebuffer(this.#framebuffer);
    this.#gl.deleteVertexArray(this.#vertexArray);
  }

  #enter(): void {
    const gl = this.#gl;
    const { BLEND, CULL_FACE, DITHER, RASTERIZER_DISCARD, SAMPLE_COVERAGE, SCISSOR_TEST, STENCIL_TEST } = gl;
    for (const feature of [
      BLEND,
      CULL_FACE,
      DITHER,
      RASTERIZER_DISCARD,
      SAMPLE_COVERAGE,
      SCISSOR_TEST,
      STENCIL_TEST,
    ])
      gl.disable(feature);
    gl.colorMask(true, true, true, true);
    gl.depthMask(true);
    gl.depthFunc(gl.LEQUAL);
    gl.depthRange(0, 1);
    const unpacking = [gl.UNPACK_ROW_LENGTH, gl.UNPACK_SKIP_PIXELS, gl.UNPACK_SKIP_ROWS];
    const converting = [gl.UNPACK_FLIP_Y_WEBGL, gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL];
    const packing = [gl.PACK_ROW_LENGTH, gl.PACK_SKIP_PIXELS, gl.PACK_SKIP_ROWS];
    for (const setting of [...unpacking, ...converting, ...packing]) gl.pixelStorei(setting, 0);
    gl.pixelStorei(gl.PACK_ALIGNMENT, 4);
    gl.bindBuffer(gl.PIXEL_UNPACK_BUFFER, null);
    for (let unit = 0; unit < TEXTURE_UNITS; unit++) gl.bindSampler(unit, null);
    gl.bindVertexArray(this.#vertexArray);
  }

  #leave(): void {
    const gl = this.#gl;
    this.#attach(null, null);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
    gl.bindVertexArray(null);
    gl.useProgram(null);
  }

  #attach(color: Texture | null, depth: Texture | null): void {
    const gl = this.#gl;
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, this.#framebuffer);
    gl.framebufferTexture2D(
      gl.DRAW_FRAMEBUFFER,
      gl.COLOR_ATTACHMENT0,
      gl.TEXTURE_2D,
      color?.handle ?? null,
      0,
    );
    gl.framebufferTexture2D(
      gl.DRAW_FRAMEBUFFER,
      gl.DEPTH_ATTACHMENT,
      gl.TEXTURE_2D,
      depth?.handle ?? null,
      0,
    );
  }
}
