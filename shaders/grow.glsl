// Each pixel takes the nearest point among `span` pixels of the source, right and down from its own place.

#ifdef VERTEX

void main() {
  gl_Position = coveringCorner();
}

#else

uniform usampler2D source;
// ACROSS and DOWN repeat this as constants, with 4 for any more than 3.
uniform ivec2 span;
// With MERGES, the same pixel of this grid competes too.
uniform usampler2D rival;

out uvec2 best;

uvec2 nearer(uvec2 a, uvec2 b) {
  return b.x > a.x || (b.x == a.x && b.y > a.y) ? b : a;
}

uvec2 nearestAcross(ivec2 first) {
  uvec2 nearest = pointAt(source, first);
  if (ACROSS > 1) nearest = nearer(nearest, pointAt(source, first + ivec2(1, 0)));
  if (ACROSS > 2) nearest = nearer(nearest, pointAt(source, first + ivec2(2, 0)));
  if (ACROSS > 3) {
    for (int ahead = 3; ahead < span.x; ahead++) nearest = nearer(nearest, pointAt(source, first + ivec2(ahead, 0)));
  }
  return nearest;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  best = nearestAcross(pixel);
  if (DOWN > 1) best = nearer(best, nearestAcross(pixel + ivec2(0, 1)));
  if (DOWN > 2) best = nearer(best, nearestAcross(pixel + ivec2(0, 2)));
  if (DOWN > 3) {
    for (int below = 3; below < span.y; below++) best = nearer(best, nearestAcross(pixel + ivec2(0, below)));
  }
  if (MERGES) best = nearer(best, pointAt(rival, pixel));
}

#endif
