import type { Bounds } from '../../../core/bounds.js';
import type { DatasetInfo } from '../../dataset.js';
import { isGeographicWkt } from '../las/crs.js';
import type { Json } from './json.js';

/** What both versions say of themselves. The projection is WKT or a PROJ string. */
export function infoOf(description: Json, bounds: Bounds, attributes: string[]): DatasetInfo {
  const crs = description.get('projection').optional()?.text().trim() || null;
  return {
    format: 'potree',
    pointCount: description.get('points').optional()?.whole() ?? null,
    bounds,
    crs,
    geographic: crs !== null && (isGeographicWkt(crs) || /\+proj=(longlat|latlong)\b/.test(crs)),
    attributes,
    warnings: [],
  };
}
