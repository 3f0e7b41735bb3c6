// Each pixel takes the nearest point among `span` pixels of the source, right and down from its own place.

#ifdef VERTEX

void main() {
  gl_Position = coveringCorner();
}

#else

uniform usampler2D source;
uniform ivec2 span;
// With `merges`, the same pixel of this grid competes too.
uniform usampler2D rival;
uniform bool merges;

out uvec2 best;

uvec2 nearer(uvec2 a, uvec2 b) {
  return b.x > a.x || (b.x == a.x && b.y > a.y) ? b : a;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  best = uvec2(0);
  if (merges) best = pointAt(rival, pixel);
  for (int row = 0; row < span.y; row++) {
    for (int column = 0; column < span.x; column++) {
      best = nearer(best, pointAt(source, pixel + ivec2(column, row)));
    }
  }
}

#endif
