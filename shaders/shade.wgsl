// Looks up each pixel's colour by its id, and lights it. One dispatch serves four pages.

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> task: Task;
@group(0) @binding(2) var<storage, read> picture: array<vec2u>;
@group(0) @binding(3) var<storage, read> draws: array<Draw>;
@group(0) @binding(4) var<storage, read> palettes: array<u32>;
@group(0) @binding(5) var<storage, read> values0: array<u32>;
@group(0) @binding(6) var<storage, read> values1: array<u32>;
@group(0) @binding(7) var<storage, read> values2: array<u32>;
@group(0) @binding(8) var<storage, read> values3: array<u32>;
@group(0) @binding(9) var<storage, read_write> colors: array<u32>;

fn valueAt(page: u32, address: u32) -> u32 {
  switch (page) {
    case 0: { return values0[address]; }
    case 1: { return values1[address]; }
    case 2: { return values2[address]; }
    default: { return values3[address]; }
  }
}

fn colorOf(slot: u32, word: u32) -> u32 {
  let paint = draws[slot].paint;
  if (paint != PAINT_SOLID && word == NO_VALUE) { return NO_VALUE_COLOR; }
  if (paint == PAINT_DIRECT) { return word | 0xff000000; }
  let value = select(bitcast<f32>(word), 0, paint == PAINT_SOLID);
  let step = clamp(value * draws[slot].stepsPerUnit + draws[slot].stepAtZero, 0, f32(PALETTE_SIZE - 1));
  return palettes[draws[slot].palette + u32(step)];
}

// Eye-dome lighting: a pixel is darkened by how far its four neighbours stand in front of it.
fn lightAt(pixel: vec2u, at: u32, key: u32) -> f32 {
  let radius = view.edlRadius;
  let steps = vec2u(radius, radius * view.size.x);
  let before = at - select(vec2u(0), steps, pixel >= vec2u(radius));
  let after = at + select(vec2u(0), steps, pixel + radius < view.size);
  let keys = vec4u(picture[before.x].x, picture[before.y].x, picture[after.x].x, picture[after.y].x);
  let depth = depthOf(key);
  let rises = depth - bitcast<vec4f>(~max(keys, vec4u(key)));
  let shadows = rises / (rises + f32(EDL_HALF_SLOPE * radius) * pixelWidth(view, depth));
  return exp(-EDL_DEPTH * view.edlStrength * dot(shadows, vec4f(0.25)));
}

@compute @workgroup_size(TILE_SIDE, TILE_SIDE)
fn main(@builtin(global_invocation_id) pixel: vec3u) {
  if (any(pixel.xy >= view.size)) { return; }
  let at = pixel.y * view.size.x + pixel.x;
  let point = picture[at];
  var color = view.background;
  if (point.x != 0) {
    let slot = point.y >> INDEX_BITS;
    let address = draws[slot].address + point.y % BLOCK_POINTS;
    let page = (address >> PAGE_BITS) - task.page;
    if (page >= 4) { return; }
    color = colorOf(slot, valueAt(page, address % PAGE_POINTS));
    if (view.edlStrength > 0) {
      color = pack4x8unorm(vec4f(unpack4x8unorm(color).rgb * lightAt(pixel.xy, at, point.x), 1));
    }
  }
  colors[pixel.y * view.stride + pixel.x] = color;
}
