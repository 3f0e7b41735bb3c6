// Square points of one size: each pixel takes the nearest point among those that reach it.

@group(0) @binding(0) var<uniform> task: Task;
@group(0) @binding(1) var<storage, read> source: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> grown: array<vec2u>;

fn nearer(a: vec2u, b: vec2u) -> vec2u {
  return select(a, b, (b.x > a.x) | ((b.x == a.x) & (b.y > a.y)));
}

fn nearestAcross(first: u32, span: u32) -> vec2u {
  var best = source[first];
  for (var at = first + 1; at < first + span; at++) { best = nearer(best, source[at]); }
  return best;
}

// A thread walks down a column, and remembers the two rows that it read last. That serves up to three rows of
// reach; a larger square is grown across first, and then down through the rest.
@compute @workgroup_size(GROUP_THREADS)
fn main(@builtin(global_invocation_id) thread: vec3u) {
  let size = task.targetSize;
  if (thread.x >= size.x) { return; }
  let span = task.span;
  let width = task.sourceSize.x;
  let merge = task.merge != 0;
  let top = thread.y * COLUMN_PIXELS;
  var lowest = (top + span.y - 1) * width + thread.x;
  var above = vec2u(0);
  var twoAbove = vec2u(0);
  if (span.y > 1) { above = nearestAcross(lowest - width, span.x); }
  if (span.y > 2) { twoAbove = nearestAcross(lowest - 2 * width, span.x); }

  for (var row = top; row < min(top + COLUMN_PIXELS, size.y); row++) {
    let own = nearestAcross(lowest, span.x);
    var best = nearer(own, nearer(above, twoAbove));
    for (var back = 3u; back < span.y; back++) { best = nearer(best, source[lowest - back * width]); }
    let at = row * size.x + thread.x;
    if (merge) { best = nearer(best, grown[at]); }
    grown[at] = best;
    twoAbove = select(vec2u(0), above, span.y > 2);
    above = select(vec2u(0), own, span.y > 1);
    lowest += width;
  }
}
