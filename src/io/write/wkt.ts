/** A coordinate system as WKT, which is the only form that LAS 1.4 allows with the newer point formats. */
export function wktOf(crs: string | null, warn: (message: string) => void): Promise<string | null> {
  if (!crs?.startsWith('EPSG:')) return Promise.resolve(crs);
  warn(
    `There is no WKT for ${crs}, so the output names no coordinate system. Give its WKT as the crs option.`,
  );
  return Promise.resolve(null);
}
