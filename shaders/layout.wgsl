// Goes before every pass, after the constants of src/core/layout.ts. TypeScript reads these structs too.

struct View {
  size: vec2u,
  tileSize: vec2u,
  // Pixels from one row of the colour buffer to the next.
  stride: u32,
  slotCount: u32,
  near: f32,
  far: f32,
  pixelPerDepth: f32,
  pixelAtZero: f32,
  budget: u32,
  // Not 0 when the frame adds to the points of earlier frames.
  refining: u32,
  background: u32,
  edlStrength: f32,
  edlRadius: u32,
  maxPointSize: f32,
  // Always 0, which a compiler cannot know.
  zero: u32,
  // x, y and radius; the radius is 0 when there is none.
  fovea: vec3f,
}

// A float64 comes as two floats, High and Low, whose sum it is.
struct Cloud {
  rows: mat4x4f,
  pivotHigh: vec3f,
  shown: u32,
  pivotLow: vec3f,
  layer: u32,
  layerSize: vec2f,
  stretch: f32,
  paint: u32,
  startHigh: f32,
  startLow: f32,
  stepsPerUnit: f32,
  scoreHigh: f32,
  scoreLow: f32,
}

struct Block {
  cornerHigh: vec3f,
  cloud: u32,
  cornerLow: vec3f,
  count: u32,
  cellSize: vec3f,
  address: u32,
  baseHigh: f32,
  baseLow: f32,
  // The gap between points if only one were drawn. It shrinks with the root of the number drawn.
  loneSpacing: f32,
  masked: u32,
  // Those of `count` that have not been evicted.
  liveCount: u32,
  scoreHigh: f32,
  scoreLow: f32,
}

// What selection works out for a block, for the later passes.
struct Draw {
  // From cells to (x·w, y·w, depth, w).
  rows: mat4x4f,
  address: u32,
  first: u32,
  end: u32,
  layer: u32,
  masked: u32,
  bin: u32,
  adaptiveCap: f32,
  paint: u32,
  palette: u32,
  stepAtZero: f32,
  stepsPerUnit: f32,
}

// What differs from one dispatch to the next.
struct Task {
  sourceSize: vec2u,
  targetSize: vec2u,
  span: vec2u,
  layer: u32,
  page: u32,
  // There are only 32-bit atomics, so one dispatch settles depths and a second, with this set, the ids.
  writesIds: u32,
  sizeMode: u32,
  size: f32,
  round: u32,
  padding: u32,
  clipCount: u32,
  // Whether colours are written with blue first.
  isBgra: u32,
}

// How a host wants its fragments: see HostShading.
struct Host {
  depthCurve: vec4f,
  size: vec2u,
  stride: u32,
  logShift: f32,
  isLinear: u32,
  isBgra: u32,
}

// The picture is cut into TILE_COLUMNS by TILE_ROWS tiles. A row of them has a bit for each.
struct TileRow {
  // Empty in this frame and in the one before, so the passes over pixels have nothing to change there.
  @size(12) idle: u32,
  empty: u32,
}

// A pixel holds a key and an id. Nearer points have greater keys, and 0 is no point.
fn keyOf(depth: f32) -> u32 {
  return ~bitcast<u32>(depth);
}

fn depthOf(key: u32) -> f32 {
  return bitcast<f32>(~key);
}

fn pixelWidth(view: View, depth: f32) -> f32 {
  return depth * view.pixelPerDepth + view.pixelAtZero;
}
