import type { Asset, AssetUser } from '../../assets/load/AssetCache.js';
import type { AssetLibrary, LoadedMesh, LoadedTexture } from '../../assets/AssetLibrary.js';

type TextureSource = string | Uint8Array;

export interface AssetFailure {
  readonly kind: 'mesh' | 'material file' | 'texture';
  readonly address: string;
  readonly reason: string;
}

/** The mesh and the textures that its `SceneShape` holds in the asset cache. */
export class ShapeAssets implements AssetUser {
  private address: string | undefined;
  private mesh: Asset<LoadedMesh> | undefined;
  private textures: Map<TextureSource, Asset<LoadedTexture>> | undefined;

  constructor(
    private readonly library: AssetLibrary,
    readonly assetSettled: () => void,
  ) {}

  holdMesh(address: string | undefined): Asset<LoadedMesh> | undefined {
    if (address !== this.address) {
      this.mesh?.release(this);
      this.mesh = address === undefined ? undefined : this.library.meshes.acquire(address, this);
      this.address = address;
    }
    return this.mesh;
  }

  /** Holds these textures and no others. */
  holdTextures(sources: readonly (TextureSource | undefined)[]): (Asset<LoadedTexture> | undefined)[] {
    if (!this.textures && sources.length === 0) return [];
    for (const [source, texture] of this.textures ?? []) {
      if (!sources.includes(source) && this.textures?.delete(source)) texture.release(this);
    }
    return sources.map((source) => {
      if (source === undefined) return undefined;
      this.textures ??= new Map();
      if (!this.textures.has(source)) this.textures.set(source, this.library.textures.acquire(source, this));
      return this.textures.get(source);
    });
  }

  release(): void {
    this.holdMesh(undefined);
    this.holdTextures([]);
  }

  retry(): void {
    this.mesh?.retry();
    // An image that came inside its mesh would only fail the same way again.
    for (const [source, texture] of this.textures ?? []) if (typeof source === 'string') texture.retry();
  }

  failures(): AssetFailure[] {
    const { mesh, address = '' } = this;
    const failures: AssetFailure[] = [];
    if (!this.textures && mesh?.error === undefined && !mesh?.value?.missingFiles.size) return failures;
    if (mesh?.error !== undefined && !mesh.value)
      failures.push({ kind: 'mesh', address, reason: mesh.error });
    for (const [file, reason] of mesh?.value?.missingFiles ?? []) {
      failures.push({ kind: 'material file', address: file, reason });
    }
    for (const [source, { error }] of this.textures ?? []) {
      if (error === undefined) continue;
      failures.push({
        kind: 'texture',
        address: typeof source === 'string' ? source : address,
        reason: error,
      });
    }
    return failures;
  }
}

/** A load that is being tried again is not waited for: its failure is what the scene shows meanwhile. */
export function isAwaited(asset: Asset<unknown> | undefined): boolean {
  return asset !== undefined && asset.loading && asset.value === undefined && asset.error === undefined;
}
