// Round, world-sized and adaptive points: a vertex for each pixel of a layer stamps the point that won it.

#ifdef VERTEX

uniform usampler2D layer;
uniform vec2 pictureSize;
uniform int padding;
uniform int sizeMode;
uniform float pointSize;
uniform float maxPointSize;

flat out uvec2 point;
// Its left, top and side.
flat out ivec3 square;

// The size that reaches a point's neighbours, found by searching ever wider square rings round it.
int adaptiveSize(ivec2 centre, float depth, int cap) {
  ivec2 limit = textureSize(layer, 0);
  int found = 0;
  int size = 1;
  for (int ring = 1; size < cap; ring++) {
    uint farthest = keyOf(depth + float(ADAPTIVE_SLOPE * ring) * pixelWidth(depth));
    for (int row = max(0, centre.y - ring); row <= min(limit.y - 1, centre.y + ring); row++) {
      int stride = abs(row - centre.y) == ring ? 1 : 2 * ring;
      for (int column = centre.x - ring; column <= centre.x + ring; column += stride) {
        if (column >= 0 && column < limit.x && pointAt(layer, ivec2(column, row)).x >= farthest) found++;
      }
    }
    if (found >= ADAPTIVE_NEIGHBOURS) break;
    // A point on an edge has half as many neighbours. A few pixels more bridge the gaps between scan lines.
    if (2 * found >= ADAPTIVE_NEIGHBOURS) cap = min(cap, ring + max(ring, 5));
    size = int(float(ring + 1) * float(ADAPTIVE_COVER) + 0.25);
  }
  return min(size, cap);
}

int toPixels(float span, float depth) {
  return int(clamp(span / pixelWidth(depth) + 0.5, 1.0, maxPointSize));
}

int sizeOf(ivec2 centre) {
  float depth = depthOf(point.x);
  if (sizeMode == SIZE_WORLD) return toPixels(pointSize, depth);
  int least = int(min(pointSize, maxPointSize));
  if (sizeMode == SIZE_PIXELS) return least;
  int cap = toPixels(blockFloat(point.y, BLOCK_ADAPTIVE_CAP), depth);
  return cap <= least ? least : max(least, adaptiveSize(centre, depth, cap));
}

void main() {
  int width = textureSize(layer, 0).x;
  ivec2 pixel = ivec2(gl_VertexID % width, gl_VertexID / width);
  point = pointAt(layer, pixel);
  int size = 1;
  if (point.x != 0u) size = sizeOf(pixel);
  square = ivec3(pixel - (padding + size - 1) / 2, size);
  // Some drivers drop a point whose centre is outside. Moved inside, it still covers all that should show.
  vec2 centre = clamp(vec2(square.xy) + float(size) / 2.0, vec2(0.25), pictureSize - 0.25);
  gl_Position = point.x != 0u ? clipPosition(centre, pictureSize) : NOWHERE;
  gl_PointSize = float(size);
}

#else

uniform bool isRound;
// A depth test compares one number. So a first draw settles depths, and a second, given those, the ids.
uniform bool settlesIds;
uniform usampler2D nearest;

flat in uvec2 point;
flat in ivec3 square;
out uvec2 winner;

// Floats are ordered as their bits are, so this falls from 1 as the id rises.
float idDepth(uint id) {
  return uintBitsToFloat(floatBitsToUint(1.0) - min(id, 0x3f000000u));
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  int size = square.z;
  // In half pixels.
  ivec2 away = abs(2 * (pixel - square.xy) + 1 - size);
  if (max(away.x, away.y) > size || (isRound && away.x * away.x + away.y * away.y > size * size)) discard;
  if (settlesIds && pointAt(nearest, pixel).x != point.x) discard;
  winner = point;
  gl_FragDepth = settlesIds ? idDepth(point.y) : bufferDepth(point.x);
}

#endif
