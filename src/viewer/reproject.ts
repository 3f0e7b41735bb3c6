// Loaded only when a GeoJSON file needs it: proj4 is large.

import proj4 from 'proj4';

/** From WGS 84 longitude and latitude to a map's x and y. Null for a system that is no map, or that proj4 lacks. */
export function fromDegrees(crs: string): ((degrees: number[]) => number[]) | null {
  // Of a compound system, only the part in plan.
  const start = crs.search(/\bPROJ(CS|CRS)\[/);
  const end = crs.search(/,\s*VERT(_?CS|CRS)\[/);
  try {
    const converter = proj4('EPSG:4326', start < 0 ? crs : crs.slice(start, end < 0 ? undefined : end));
    return converter.oProj?.names.includes('geocent') ? null : (degrees) => converter.forward(degrees);
  } catch {
    return null;
  }
}
