// Goes before each pass over pixels. A thread takes COLUMN_PIXELS of them, one below the other.

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> task: Task;
@group(0) @binding(2) var<uniform> tiles: array<TileRow, TILE_ROWS>;

// The row at which a thread's column of a grid ends. Where there is nothing to do, that is where it starts.
fn bottomOf(top: vec2u, size: vec2u) -> u32 {
  let tile = min(top, view.size - 1) / view.tileSize;
  let isIdle = ((tiles[tile.y].idle >> tile.x) & 1) != 0;
  return select(min(top.y + COLUMN_PIXELS, size.y), top.y, isIdle | (top.x >= size.x));
}
