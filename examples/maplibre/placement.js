import { LngLatBounds, MercatorCoordinate } from 'maplibre-gl';
import proj4 from 'proj4';

function parse(crs) {
  try {
    return new proj4.Proj(crs);
  } catch (cause) {
    throw new Error(`proj4 cannot use the CRS "${crs}". Give a PROJ string or WKT as ?crs=.`, { cause });
  }
}

/**
 * Where a cloud is on the map: its `extent` in degrees, and the `matrix` from its coordinates to MapLibre's
 * Mercator ones, which puts its lowest point on the ground. The matrix is exact at the centre; the error grows
 * with the square of the distance, to about 10 cm at 1 km in middle latitudes.
 */
export function placementOf({ min, max }, crs) {
  const source = parse(crs);
  const toLngLat = proj4(source, 'WGS84').forward;
  const toMercator = (x, y) => MercatorCoordinate.fromLngLat(toLngLat([x, y]));

  const [x, y] = [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2];
  const isDegrees = source.projName === 'longlat';
  const step = isDegrees ? 1e-5 : 1;
  const centre = toMercator(x, y);
  const [alongX, alongY] = [toMercator(x + step, y), toMercator(x, y + step)].map((moved) => ({
    x: (moved.x - centre.x) / step,
    y: (moved.y - centre.y) / step,
  }));
  // Heights are taken to be in the unit of x and y, or in metres beside degrees.
  const up = centre.meterInMercatorCoordinateUnits() * (isDegrees ? 1 : (source.to_meter ?? 1));
  const shift = (axis) => centre[axis] - alongX[axis] * x - alongY[axis] * y;
  const matrix = [
    [alongX.x, alongX.y, 0, 0],
    [alongY.x, alongY.y, 0, 0],
    [0, 0, up, 0],
    [shift('x'), shift('y'), -up * min[2], 1],
  ].flat();

  const extent = new LngLatBounds();
  for (const [east] of [min, max]) for (const [, north] of [min, max]) extent.extend(toLngLat([east, north]));
  return { matrix, extent };
}
