import { messageOf, quote } from '../base/text/messages.js';
import { extensionOf, resolveAddress, resolveBeside } from './load/address.js';
import { AssetCache } from './load/AssetCache.js';
import { joined } from '../base/bytes.js';
import { DecodeService } from './DecodeService.js';
import { Downloader, type AssetLimits, type Download, type DownloadOptions } from './load/Downloader.js';
import type { GltfLoader } from './formats/gltf.js';
import { LevelLibrary } from './LevelLibrary.js';
import type { DecodeContext, DrawablePart, MeshDecoder } from './mesh.js';
import { ProgressMeter } from './load/ProgressMeter.js';
import { BUILT_IN_FORMATS, isBuiltInFormat } from './workerProtocol.js';

export interface AssetOptions extends DownloadOptions {
  /** Whether STL, Collada and OBJ are decoded, and meshes simplified, in a worker where one starts. Default true. */
  readonly worker?: boolean;
  /** Decoders for other formats, or in place of ours, by file extension: `{ ply: decodePly }`. */
  readonly decoders?: Readonly<Record<string, MeshDecoder>>;
  /** Whether glTF is turned from y up to z up, as newer rviz does. Default true. */
  readonly gltfYUp?: boolean;
}

export interface LoadedMesh {
  /** A material's `texture` is a resolved address here. */
  readonly parts: readonly DrawablePart[];
  /** Files that the mesh names and is drawn without, by address, with the reason. */
  readonly missingFiles: ReadonlyMap<string, string>;
}

export interface LoadedTexture {
  /** Absent where images cannot be decoded, as in Node. */
  readonly image: ImageBitmap | undefined;
}

/** Loads and caches the meshes and textures that all robots of one syncher share. The syncher owns it. */
export class AssetLibrary {
  readonly meshes: AssetCache<string, LoadedMesh>;
  /** By address, or by the bytes of an image that was inside its mesh. */
  readonly textures: AssetCache<string | Uint8Array, LoadedTexture>;
  readonly levels: LevelLibrary;
  readonly meter: ProgressMeter;
  readonly downloader: Downloader;
  private readonly decodeService: DecodeService;
  private readonly decoders: ReadonlyMap<string, MeshDecoder>;
  /** By a mesh's address, the other files that its decoder asked for, such as an MTL. */
  private readonly filesOfMesh = new Map<string, Set<string>>();

  constructor(
    private readonly options: AssetOptions,
    private readonly limits: AssetLimits,
    private readonly loadGltf: GltfLoader,
    onProgress: () => void,
  ) {
    this.meter = new ProgressMeter(onProgress);
    this.downloader = new Downloader(options, limits, (bytes) => this.meter.received(bytes));
    this.decodeService = new DecodeService(options.worker ?? true, limits);
    this.levels = new LevelLibrary(options.worker ?? true);
    this.decoders = new Map(
      Object.entries(options.decoders ?? {}).map(([type, decode]) => [
        type.toLowerCase().replace(/^\./, ''),
        decode,
      ]),
    );
    this.meshes = new AssetCache(
      { load: (...request) => this.loadMesh(...request), isIncomplete: (mesh) => mesh.missingFiles.size > 0 },
      this.meter,
    );
    this.textures = new AssetCache(
      { load: (source, signal) => this.loadTexture(source, signal) },
      this.meter,
    );
  }

  /** Loads a changed file again, and each mesh that was made from it. */
  reload(written: string): void {
    const address = resolveAddress(written);
    this.meshes.reload((mesh) => mesh === address || this.filesOfMesh.get(mesh)?.has(address) === true);
    this.textures.reload((source) => source === address);
  }

  /** Returns whether a mesh went out of use. */
  sweep(): boolean {
    this.textures.sweep();
    const someUnused = this.meshes.sweep();
    if (someUnused)
      for (const mesh of this.filesOfMesh.keys()) if (!this.meshes.has(mesh)) this.filesOfMesh.delete(mesh);
    return someUnused;
  }

  dispose(): void {
    this.meshes.dispose();
    this.textures.dispose();
    this.decodeService.dispose();
    this.levels.dispose();
  }

  private async loadMesh(address: string, signal: AbortSignal, previous?: LoadedMesh): Promise<LoadedMesh> {
    const decode = this.decoderFor(extensionOf(address));
    const download = (from: string): Promise<Uint8Array> => this.downloader.download(from, signal);
    if (previous) {
      // The mesh is worth decoding again only if a file that it lacked has turned up.
      const attempts = await Promise.allSettled([...previous.missingFiles.keys()].map(download));
      if (attempts.every(({ status }) => status === 'rejected')) return previous;
    }
    const missingFiles = new Map<string, string>();
    const loadFile = (relative: string): Promise<Uint8Array> => {
      const beside = resolveBeside(relative, address);
      this.filesOfMesh.set(address, (this.filesOfMesh.get(address) ?? new Set<string>()).add(beside));
      return download(beside).catch((error: unknown) => {
        missingFiles.set(beside, messageOf(error));
        throw new Error(`It needs ${quote(beside)}. ${messageOf(error)}`);
      });
    };
    const parts = await decode(await this.downloader.downloadPieces(address, signal), { address, loadFile });
    // Under a triangle budget a mesh arrives with its levels, so that no frame has to draw it in full.
    for (const { geometry } of parts)
      if (this.levels.wanted && !signal.aborted) await this.levels.make(geometry);
    return { parts: parts.map((part) => withTextureResolved(part, address)), missingFiles };
  }

  private decoderFor(type: string): (file: Download, context: DecodeContext) => Promise<DrawablePart[]> {
    const custom = this.decoders.get(type);
    if (!custom && isBuiltInFormat(type))
      return (file, context) => this.decodeService.decode(type, file, context);
    if (!custom && type !== 'gltf' && type !== 'glb') {
      const known = [...BUILT_IN_FORMATS, 'gltf', 'glb', ...this.decoders.keys()].join(', ');
      throw new Error(
        `Its type ${quote(type)} is unknown. Use one of ${known}, or add to the "decoders" option.`,
      );
    }
    return async ({ pieces }, context) => {
      const bytes = joined(pieces);
      const { decodeGltf, finishMesh } = await import('./formats/decode.js');
      const yUp = this.options.gltfYUp ?? true;
      return finishMesh(
        await (custom ? custom(bytes, context) : decodeGltf(bytes, context, this.loadGltf, yUp)),
      );
    };
  }

  private async loadTexture(source: string | Uint8Array, signal: AbortSignal): Promise<LoadedTexture> {
    const bytes = typeof source === 'string' ? await this.downloader.download(source, signal) : source;
    if (typeof createImageBitmap === 'undefined') return { image: undefined };
    // The browser decodes this off the main thread.
    const blob = new Blob([bytes as Uint8Array<ArrayBuffer>]);
    const image = await createImageBitmap(blob, {
      premultiplyAlpha: 'none',
      colorSpaceConversion: 'none',
    }).catch(() => {
      throw new Error('The browser cannot read this image. Save it as PNG or JPEG.');
    });
    if (image.width * image.height * 4 <= this.limits.assetBytes) return { image };
    const size = `${image.width} by ${image.height} pixels`;
    image.close();
    throw new Error(`At ${size} it is too large. Use a smaller image, or raise limits.assetBytes.`);
  }
}

function withTextureResolved(part: DrawablePart, meshAddress: string): DrawablePart {
  const texture = part.material?.texture;
  if (typeof texture !== 'string') return part;
  return { ...part, material: { ...part.material, texture: resolveBeside(texture, meshAddress) } };
}
