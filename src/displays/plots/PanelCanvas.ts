import { messageOf } from '../../base/text/messages.js';
import { decodeImage } from './images.js';
import { IMAGE_HEIGHT, IMAGE_WIDTH, paintPanel, type PanelPicture } from './paintPanel.js';
import type { PanelContent, PanelData } from './PanelData.js';
import { PANEL_HEIGHT, PANEL_WIDTH, type Pen } from './theme.js';

type Wanted = Omit<PanelPicture, 'bitmap'>;

/** The picture of one `PanelView`, which is painted again only when it would differ. */
export class PanelCanvas {
  /** The width and height of what is drawn, in pixels. */
  size: readonly [number, number] = [PANEL_WIDTH, PANEL_HEIGHT];
  private painted: readonly unknown[] = [];
  private bitmap: ImageBitmap | undefined;
  private decoded: PanelContent | undefined;
  private epoch = 0;
  private decoding = false;
  private disposed = false;

  private constructor(private readonly pen: Pen) {}

  /** Undefined where there is no canvas, as in Node. */
  static create(): PanelCanvas | undefined {
    const pen =
      typeof OffscreenCanvas === 'function' &&
      new OffscreenCanvas(PANEL_WIDTH, PANEL_HEIGHT).getContext('2d');
    return pen ? new PanelCanvas(pen) : undefined;
  }

  get canvas(): OffscreenCanvas {
    return this.pen.canvas;
  }

  /** Paints if the picture would differ, and says whether it did. A new image is painted once it is decoded. */
  update(wanted: Wanted): boolean {
    const { data, settings, status, collapsed, topic } = wanted;
    const { content } = data;
    if (content?.kind !== 'image' || data.epoch !== this.epoch) this.setBitmap(undefined);
    this.epoch = data.epoch;
    if (content?.kind === 'image' && !collapsed && content !== this.decoded && !this.decoding)
      void this.decode(data, content);
    const body = content?.kind === 'image' ? [this.bitmap, data.error] : [data.version];
    const inputs = collapsed ? [settings] : [settings, status, topic, ...body];
    if (inputs.length === this.painted.length && inputs.every((input, i) => input === this.painted[i]))
      return false;
    this.painted = inputs;
    this.size = paintPanel(this.pen, { ...wanted, bitmap: this.bitmap });
    return true;
  }

  dispose(): void {
    this.disposed = true;
    this.setBitmap(undefined);
    // This frees its pixels now, and not at some later collection.
    this.canvas.width = this.canvas.height = 0;
  }

  /** Decodes one image at a time. Of the images that come meanwhile, only the newest is decoded next. */
  private async decode(data: PanelData, content: PanelContent & { kind: 'image' }): Promise<void> {
    const { epoch } = data;
    const isWanted = (): boolean => !this.disposed && data.epoch === epoch && data.content?.kind === 'image';
    this.decoded = content;
    this.decoding = true;
    try {
      const bitmap = await decodeImage(content.image, IMAGE_WIDTH, IMAGE_HEIGHT);
      if (!isWanted()) return bitmap.close();
      this.setBitmap(bitmap);
      data.fail(undefined);
    } catch (error) {
      if (isWanted()) data.fail(messageOf(error));
    } finally {
      this.decoding = false;
    }
  }

  private setBitmap(bitmap: ImageBitmap | undefined): void {
    this.bitmap?.close();
    this.bitmap = bitmap;
  }
}
