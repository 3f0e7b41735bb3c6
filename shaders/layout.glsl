// Goes before every pass, after the constants of src/core/layout.ts. Rows of pixels run from the top down.

precision highp float;
precision highp int;
precision highp usampler2D;

// A pixel at depth d is d * x + y wide.
uniform vec2 pixelScale;
// BLOCK_WORDS words for each slot.
uniform usampler2D blocks;

// Outside the clip volume, so a point that is put there is not drawn.
const vec4 NOWHERE = vec4(2, 2, 2, 1);

// WebGL2 has no storage buffers, so an array of words is folded into the rows of a texture.
uint wordAt(usampler2D words, int index) {
  return texelFetch(words, ivec2(index & (ROW_WORDS - 1), index >> ROW_BITS), 0).x;
}

uint blockWord(uint id, int field) {
  return wordAt(blocks, int(id >> INDEX_BITS) * BLOCK_WORDS + field);
}

float blockFloat(uint id, int field) {
  return uintBitsToFloat(blockWord(id, field));
}

// A pixel holds a key and an id. Nearer points have greater keys, and 0 is no point.
uvec2 pointAt(usampler2D grid, ivec2 pixel) {
  return texelFetch(grid, pixel, 0).xy;
}

uint keyOf(float depth) {
  return ~floatBitsToUint(depth);
}

float depthOf(uint key) {
  return uintBitsToFloat(~key);
}

// A depth buffer takes 0 to 1. Scaling by a power of two keeps every bit, which a projection would not.
float bufferDepth(uint key) {
  return depthOf(key) * (1.0 / 4294967296.0 / 4294967296.0);
}

float pixelWidth(float depth) {
  return depth * pixelScale.x + pixelScale.y;
}

vec4 clipPosition(vec2 pixel, vec2 size) {
  return vec4(2.0 * pixel / size - 1.0, 0, 1);
}

#ifdef VERTEX
// For a pass that runs once a pixel: a corner of one triangle that covers the target.
vec4 coveringCorner() {
  return vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1);
}
#endif
