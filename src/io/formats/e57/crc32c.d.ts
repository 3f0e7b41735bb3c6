// The package has types for its plain CRC-32 alone.
declare module 'crc-32/crc32c.js' {
  const crc32c: { /** The checksum, as a signed integer. */ buf(bytes: Uint8Array): number };
  export default crc32c;
}
