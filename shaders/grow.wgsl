// Square points of one size: each pixel takes the nearest point among those that reach it.

@group(0) @binding(0) var<uniform> task: Task;
@group(0) @binding(1) var<storage, read> source: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> grown: array<vec2u>;

fn nearer(a: vec2u, b: vec2u) -> vec2u {
  return select(a, b, (b.x > a.x) | ((b.x == a.x) & (b.y > a.y)));
}

@compute @workgroup_size(TILE_SIDE, TILE_SIDE)
fn main(@builtin(global_invocation_id) pixel: vec3u) {
  if (any(pixel.xy >= task.targetSize)) { return; }
  let at = pixel.y * task.targetSize.x + pixel.x;
  var best = vec2u(0);
  if (task.merge != 0) { best = grown[at]; }
  let span = task.span;
  let width = task.sourceSize.x;
  for (var row = pixel.y; row < pixel.y + span.y; row++) {
    for (var column = pixel.x; column < pixel.x + span.x; column++) {
      best = nearer(best, source[row * width + column]);
    }
  }
  grown[at] = best;
}
