// Looks up each pixel's colour by its id, and lights it. One dispatch serves four pages.

@group(0) @binding(3) var<storage, read> picture: array<vec2u>;
@group(0) @binding(4) var<storage, read> draws: array<Draw>;
@group(0) @binding(5) var<storage, read> palettes: array<u32>;
@group(0) @binding(6) var<storage, read> values0: array<u32>;
@group(0) @binding(7) var<storage, read> values1: array<u32>;
@group(0) @binding(8) var<storage, read> values2: array<u32>;
@group(0) @binding(9) var<storage, read> values3: array<u32>;
@group(0) @binding(10) var<storage, read_write> colors: array<u32>;

override IS_LIT: bool;
override HAS_ONE_PAGE: bool;

fn valueAt(page: u32, address: u32) -> u32 {
  if (HAS_ONE_PAGE) { return values0[address]; }
  switch (page) {
    case 0: { return values0[address]; }
    case 1: { return values1[address]; }
    case 2: { return values2[address]; }
    default: { return values3[address]; }
  }
}

struct Paint {
  address: u32,
  mode: u32,
  palette: u32,
  stepAtZero: f32,
  stepsPerUnit: f32,
}

fn paintOf(slot: u32) -> Paint {
  let draw = &draws[slot];
  return Paint((*draw).address, (*draw).paint, (*draw).palette, (*draw).stepAtZero, (*draw).stepsPerUnit);
}

fn colorOf(paint: Paint, word: u32) -> u32 {
  if (paint.mode != PAINT_SOLID && word == NO_VALUE) { return NO_VALUE_COLOR; }
  if (paint.mode == PAINT_DIRECT) { return word | 0xff000000; }
  let value = select(bitcast<f32>(word), 0, paint.mode == PAINT_SOLID);
  let step = clamp(value * paint.stepsPerUnit + paint.stepAtZero, 0, f32(PALETTE_SIZE - 1));
  return palettes[paint.palette + u32(step)];
}

// Eye-dome lighting: a pixel is darkened by how far its four neighbours stand in front of it.
fn lightAt(view: View, pixel: vec2u, at: u32, key: u32) -> f32 {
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

@compute @workgroup_size(GROUP_THREADS)
fn main(@builtin(global_invocation_id) thread: vec3u) {
  let seen = view;
  let firstPage = task.page;
  let isBgra = task.isBgra != 0;
  let top = thread.y * COLUMN_PIXELS;
  let bottom = bottomOf(vec2u(thread.x, top), seen.size);
  // Neighbouring pixels mostly show one block, so what colours it is fetched only when the block changes.
  var slot = NO_VALUE;
  var paint: Paint;
  for (var row = top; row < bottom; row++) {
    let at = row * seen.size.x + thread.x;
    let point = picture[at];
    var color = seen.background;
    if (point.x != 0) {
      if (point.y >> INDEX_BITS != slot) {
        slot = point.y >> INDEX_BITS;
        paint = paintOf(slot);
      }
      let address = paint.address + point.y % BLOCK_POINTS;
      let page = (address >> PAGE_BITS) - firstPage;
      if (!HAS_ONE_PAGE && page >= 4) { continue; }
      color = colorOf(paint, valueAt(page, address % PAGE_POINTS));
      if (IS_LIT) {
        let light = lightAt(seen, vec2u(thread.x, row), at, point.x);
        color = pack4x8unorm(vec4f(unpack4x8unorm(color).rgb * light, 1));
      }
    }
    let swapped = (color & 0xff00ff00) | ((color & 0xff) << 16) | ((color >> 16) & 0xff);
    colors[row * seen.stride + thread.x] = select(color, swapped, isBgra);
  }
}
