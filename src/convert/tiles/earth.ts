// From the inputs' coordinates to Earth-centred ones (EPSG:4978).

import { platform } from '#platform';
import proj4 from 'proj4';
import type { Vec3 } from '../../core/bounds.js';
import { PointloomError } from '../../core/errors.js';
import { earthCentred, isNearSurface } from '../../core/geodesy.js';
import type { LasFile } from '../../io/formats/las/file.js';
import { codesOf, isWkt, verticalOf } from '../../io/write/wkt.js';
import { element, factorsOfWkt } from '../../tools/units.js';
import type { Job } from '../job.js';
import type { Geoid } from './geoid.js';

export type ToEarth = (x: number, y: number, z: number) => Vec3;

/** What proj4 makes of a definition, of which its types tell only a part. */
interface Parsed {
  projName: string;
  a: number;
  to_meter?: number;
  datum_params?: (string | number)[] | null;
}

const RADIANS = Math.PI / 180;
const HEIGHT_UNITS: Record<string, number | undefined> = { m: 1, ft: 0.3048, 'us-ft': 1200 / 3937 };
const REMEDY = 'Give the crs option (--crs) as an EPSG code, a proj string or WKT.';

const refusal = (cause: string) => new PointloomError('INVALID_ARGUMENT', `${cause} ${REMEDY}`);
const parse = (definition: string) => new proj4.Proj(definition) as unknown as Parsed;

/** The shift to WGS 84 that proj4 knows for the geographic system within some WKT. */
function shiftOf(wkt: string): string | undefined {
  const code = /"EPSG",\s*"?(\d+)"?\s*\]\s*\]$/.exec(element(wkt, /\bGEOGCS\[/))?.[1];
  return code && parse(`+proj=longlat +datum=EPSG_${code}`).datum_params?.join();
}

/** The horizontal system in a form that proj4 reads, with a datum shift if there is one to be had. */
async function definitionOf(crs: string): Promise<string> {
  const [code] = codesOf(crs);
  if (code) {
    const entry = await platform.epsgEntry?.(code);
    if (!entry?.proj4?.includes('+proj='))
      throw refusal(`${crs} is not known as a system of places on the Earth.`);
    // The database's shifts name grids that are not here, and some have their rotations in the wrong unit.
    const shift = shiftOf(entry.wkt ?? '');
    const gridless = entry.proj4.replace(/\+nadgrids=(?!@null)\S+/, '');
    return shift ? `${gridless.replace(/\+(towgs84)=\S+/, '')} +towgs84=${shift}` : gridless;
  }
  if (!isWkt(crs)) return crs.trim();
  if (/^\s*GEOCCS/.test(crs)) return '+proj=geocent +datum=WGS84';
  const flat = /^\s*BOUNDCRS/.test(crs) ? crs : element(crs, /\b(PROJ|GEOG|GEOD)(CR?S)\s*\[/) || crs;
  const shift = !flat.includes('TOWGS84') && shiftOf(flat);
  const spheroid = element(flat, /\bSPHEROID\[/);
  return shift ? flat.replace(spheroid, () => `${spheroid},TOWGS84[${shift}]`) : flat;
}

/** The metres in a unit of height, where the system or the files name one. */
async function heightUnitOf(
  crs: string,
  definition: string,
  las: readonly LasFile[],
): Promise<number | undefined> {
  if (isWkt(crs)) return factorsOfWkt(crs).height;
  const [, key, value] = /\+(vunits|vto_meter)=(\S+)/.exec(definition) ?? [];
  if (!key) return factorsOfWkt((await verticalOf(crs, las)) ?? '').height;
  const metres = key === 'vunits' ? HEIGHT_UNITS[value] : Number(value);
  if (!metres) throw refusal(`The unit of height ${value} is not known.`);
  return metres;
}

export async function earthFrom(
  crs: string | null,
  las: readonly LasFile[],
  geoid: Geoid | undefined,
  { warn, options }: Job,
): Promise<ToEarth> {
  if (!crs) throw refusal('3D Tiles lie on the Earth, and the input names no coordinate system.');
  const name = crs.slice(0, 60);
  const definition = await definitionOf(crs);
  let source: Parsed;
  try {
    source = parse(definition);
  } catch {
    throw refusal(`The coordinate system ${name} cannot be placed on the Earth.`);
  }
  const misplaced = (...point: number[]) =>
    refusal(`The point ${point.join(', ')} cannot be placed on the Earth in ${name}.`);

  if (/^geocent/i.test(source.projName)) {
    if (geoid || options.zOffset !== 0) {
      const message = 'Earth-centred points have no heights to correct. Leave out geoid and zOffset.';
      throw new PointloomError('INVALID_ARGUMENT', message);
    }
    return (x, y, z) => {
      if (!isNearSurface([x, y, z])) throw misplaced(x, y, z);
      return [x, y, z];
    };
  }

  if (!geoid && options.zOffset === 0)
    warn(
      'Heights were taken as ellipsoidal. If they are above sea level, give geoid (--geoid) or zOffset (--z-offset).',
    );
  if (source.datum_params?.some((value) => Number(value) !== 0))
    warn(
      'The datum was shifted to WGS 84 without a grid, which can be some metres off. Reproject first to do better.',
    );
  else if (Math.abs(source.a - 6_378_137) > 1)
    warn('No shift from the datum to WGS 84 is known, so places can be far off. Give a crs with +towgs84.');

  const planUnit = source.projName === 'longlat' ? 1 : (source.to_meter ?? 1);
  const heightUnit = (await heightUnitOf(crs, definition, las)) ?? planUnit;
  const converter = proj4(definition, 'WGS84');
  function degreesOf(x: number, y: number): { x: number; y: number } {
    try {
      const place = converter.forward({ x, y });
      if (Math.abs(place.x) <= 360 && Math.abs(place.y) <= 90) return place;
    } catch {
      // proj4 has several ways to say that a place is off the map.
    }
    throw misplaced(x, y);
  }
  return (x, y, z) => {
    const { x: longitude, y: latitude } = degreesOf(x, y);
    const height = z * heightUnit + (geoid?.(longitude, latitude) ?? 0);
    return earthCentred(longitude * RADIANS, latitude * RADIANS, height);
  };
}
