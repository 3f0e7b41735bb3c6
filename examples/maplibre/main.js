import { MapLibreMap, ScaleControl } from 'maplibre-gl';
import 'maplibre-gl/dist/maplibre-gl.css';
import { createEngine } from 'pointloom';
import { addCloud, boundsOf } from '../hosts/sample.js';
import { placementOf } from './placement.js';

const SAMPLE = { crs: 'EPSG:32632', origin: [691_600, 5_334_750, 520] };
const query = new URLSearchParams(location.search);
const url = query.get('url');

export const map = new MapLibreMap({ container: 'map', style: query.get('style') ?? 'style.json' });
map.addControl(new ScaleControl());
await map.once('load');

// A canvas has one context, so this is MapLibre's.
const engine = await createEngine({
  gl: map.getCanvas().getContext('webgl2'),
  pixelRatio: map.getPixelRatio(),
});
engine.on('change', () => map.triggerRepaint());

const cloud = addCloud(engine, url, SAMPLE.origin);
const bounds = await boundsOf(cloud);
const crs = url ? (query.get('crs') ?? cloud.info.crs) : SAMPLE.crs;
if (!crs) throw new Error('The file names no CRS. Give a PROJ string or WKT as ?crs=.');
const { matrix, extent } = placementOf(bounds, crs);

map.fitBounds(extent, { padding: 30, pitch: 45, animate: false });
map.addLayer({
  id: 'points',
  type: 'custom',
  renderingMode: '3d',
  // Only the product of the two matrices matters, so the map's whole camera can be the projection.
  render: (gl, { defaultProjectionData }) =>
    engine.draw({ view: matrix, projection: defaultProjectionData.mainMatrix }),
});
