// Draws each point of a run on the one pixel of a layer that it falls in.

#ifdef VERTEX

// From cells to (x·w, y·w, depth, w).
uniform mat4 rows;
// What turns a place in the page into an id, and whether the block has a mask.
uniform uvec2 run;
uniform vec2 size;
uniform vec2 depthRange;
uniform usampler2D masks;
uniform mat4 volumes[MAX_CLIP_VOLUMES];
uniform int clipCount;

layout(location = 0) in uvec2 words;
flat out uvec2 point;

bool isHidden(int address) {
  uint word = wordAt(masks, address / STRIP_POINTS * STRIP_THREADS + address % STRIP_THREADS);
  return ((word >> (address % STRIP_POINTS / STRIP_THREADS)) & 1u) != 0u;
}

// See view/clip.ts.
bool isClipped(vec3 placed) {
  bool needsAny = false;
  bool isInAny = false;
  for (int index = 0; index < clipCount; index++) {
    vec4 unit = volumes[index] * vec4(placed, 1);
    int shape = int(unit.w) % CLIP_SHAPES;
    int rule = int(unit.w) / CLIP_SHAPES;
    vec3 squares = unit.xyz * unit.xyz;
    float reach = shape == CLIP_BOX ? max(squares.x, max(squares.y, squares.z)) : dot(squares, vec3(1));
    bool isInside = shape == CLIP_PLANE ? unit.z >= 0.0 : reach <= 1.0;
    needsAny = needsAny || rule == CLIP_ANY;
    isInAny = isInAny || (rule == CLIP_ANY && isInside);
    if (rule == (isInside ? CLIP_OUTSIDE : CLIP_INSIDE)) return true;
  }
  return needsAny && !isInAny;
}

void main() {
  ivec3 cell = ivec3(words & uint(CELL_MAX), (words.x >> 21) | ((words.y >> 21) << 11));
  vec4 placed = rows * vec4(cell, 1);
  vec2 pixel = placed.xy / placed.w;
  bool shown = placed.z >= depthRange.x && placed.z <= depthRange.y
    && all(greaterThanEqual(pixel, vec2(0))) && all(lessThan(pixel, size));
  if (HAS_MASKS && run.y != 0u && isHidden(gl_VertexID)) shown = false;
  if (CLIPS && isClipped(placed.xyz)) shown = false;

  point = uvec2(keyOf(placed.z), run.x + uint(gl_VertexID));
  // At a pixel's centre, the rasterizer's rounding cannot move the point to a neighbour.
  gl_Position = shown ? clipPosition(floor(pixel) + 0.5, size) : NOWHERE;
  gl_PointSize = 1.0;
}

#else

flat in uvec2 point;
out uvec2 winner;

void main() {
  winner = point;
  gl_FragDepth = bufferDepth(point.x);
}

#endif
