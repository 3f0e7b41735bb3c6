declare module 'draco3d/draco_decoder_nodejs.js' {
  interface Attribute {
    /** 0 where there is no such attribute. */
    ptr: number;
    data_type(): number;
    num_components(): number;
  }

  interface PointCloud {
    num_points(): number;
  }

  interface Decoder {
    DecodeArrayToPointCloud(bytes: Uint8Array, length: number, cloud: PointCloud): { ok(): boolean };
    GetAttributeByUniqueId(cloud: PointCloud, id: number): Attribute;
    GetAttributeDataArrayForAllPoints(
      cloud: PointCloud,
      attribute: Attribute,
      type: number,
      byteLength: number,
      pointer: number,
    ): boolean;
  }

  export interface Draco {
    Decoder: new () => Decoder;
    PointCloud: new () => PointCloud;
    HEAPU8: Uint8Array<ArrayBuffer>;
    destroy(object: Decoder | PointCloud): void;
    _malloc(byteLength: number): number;
    _free(pointer: number): void;
  }

  export default function start(options: { wasmBinary: Uint8Array; printErr(): void }): Promise<Draco>;
}
