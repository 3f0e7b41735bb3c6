/** The length of a record, and the offsets of the fields that only some formats have. */
interface PointFormat {
  bytes: number;
  gpsTime?: number;
  color?: number;
  nir?: number;
}

/** By number. Formats 4, 5, 9 and 10 end in a 29-byte pointer to a waveform, which is not read. */
export const POINT_FORMATS: readonly PointFormat[] = [
  { bytes: 20 },
  { bytes: 28, gpsTime: 20 },
  { bytes: 26, color: 20 },
  { bytes: 34, gpsTime: 20, color: 28 },
  { bytes: 57, gpsTime: 20 },
  { bytes: 63, gpsTime: 20, color: 28 },
  { bytes: 30, gpsTime: 22 },
  { bytes: 36, gpsTime: 22, color: 30 },
  { bytes: 38, gpsTime: 22, color: 30, nir: 36 },
  { bytes: 59, gpsTime: 22 },
  { bytes: 67, gpsTime: 22, color: 30, nir: 36 },
];

export const hasWaveforms = (pointFormat: number): boolean => [4, 5, 9, 10].includes(pointFormat);

/** The first of the formats that LAS 1.4 brought, with wider classes, returns and scan angles. */
export const FIRST_EXTENDED_FORMAT = 6;
