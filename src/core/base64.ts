export function bytesOfBase64(text: string): Uint8Array<ArrayBuffer> {
  const native = Uint8Array as { fromBase64?: (text: string) => Uint8Array<ArrayBuffer> };
  if (native.fromBase64) return native.fromBase64(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** The bytes of a base64 data URL. Not by `fetch`, which a content security policy may keep from such URLs. */
export function bytesOfDataUrl(url: string): Uint8Array<ArrayBuffer> {
  return bytesOfBase64(url.slice(url.indexOf(',') + 1));
}
