// Looks up each pixel's colour by its id, and lights it. One draw serves one page.

#ifdef VERTEX

void main() {
  gl_Position = coveringCorner();
}

#else

uniform usampler2D picture;
uniform usampler2D palettes;
uniform usampler2D values;
uniform uint page;
uniform vec4 background;
uniform float edlStrength;
uniform int edlRadius;

out vec4 color;

uint colorOf(uint id, uint word) {
  int paint = int(blockWord(id, BLOCK_PAINT));
  if (paint != PAINT_SOLID && word == NO_VALUE) return NO_VALUE_COLOR;
  if (paint == PAINT_DIRECT) return word;
  float value = paint == PAINT_SOLID ? 0.0 : uintBitsToFloat(word);
  float place = value * blockFloat(id, BLOCK_STEPS_PER_UNIT) + blockFloat(id, BLOCK_STEP_AT_ZERO);
  return wordAt(palettes, int(blockWord(id, BLOCK_PALETTE)) + int(clamp(place, 0.0, float(PALETTE_SIZE - 1))));
}

// The depth of a neighbour if it is in front, else the pixel's own.
float frontDepth(ivec2 neighbour, uint key) {
  ivec2 inside = clamp(neighbour, ivec2(0), textureSize(picture, 0) - 1);
  return depthOf(inside == neighbour ? max(pointAt(picture, inside).x, key) : key);
}

// Eye-dome lighting: a pixel is darkened by how far its four neighbours stand in front of it.
float lightAt(ivec2 pixel, uint key) {
  ivec2 reach = ivec2(edlRadius, 0);
  float depth = depthOf(key);
  vec4 rises = depth - vec4(
    frontDepth(pixel - reach.xy, key), frontDepth(pixel + reach.xy, key),
    frontDepth(pixel - reach.yx, key), frontDepth(pixel + reach.yx, key));
  vec4 shadows = rises / (rises + float(EDL_HALF_SLOPE * edlRadius) * pixelWidth(depth));
  return exp(-float(EDL_DEPTH) * edlStrength * dot(shadows, vec4(0.25)));
}

void main() {
  // A framebuffer's rows run from the bottom up.
  ivec2 pixel = ivec2(gl_FragCoord.x, float(textureSize(picture, 0).y) - gl_FragCoord.y);
  uvec2 point = pointAt(picture, pixel);
  color = background;
  if (point.x == 0u) return;

  uint address = blockWord(point.y, BLOCK_ADDRESS) + (point.y & uint(BLOCK_POINTS - 1));
  if (address >> PAGE_BITS != page) discard;
  uint bytes = colorOf(point.y, wordAt(values, int(address & uint(PAGE_POINTS - 1))));
  color = vec4(vec3((uvec3(bytes) >> uvec3(0, 8, 16)) & 255u) / 255.0, 1);
  if (edlStrength > 0.0) color.rgb *= lightAt(pixel, point.x);
}

#endif
