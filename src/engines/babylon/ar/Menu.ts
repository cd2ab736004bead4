import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { COLORS } from '../../../displays/plots/theme.js';
import type { ConnectionState } from '../../../ros/types.js';
import type { UrdfSyncher } from '../../../sync/UrdfSyncher.js';
import { messageOf } from '../../../base/text/messages.js';
import type { Gesture } from './gestures.js';
import { MenuBoard } from './MenuBoard.js';
import { MAX_ROWS, type MenuContent } from '../../../xr/paintMenu.js';
import { RobotRows } from '../../../xr/RobotRows.js';
import type { BabylonAROptions, MenuButton, MenuRow } from './types.js';

/** What the room adds to the menu. */
export interface RoomControls {
  readonly buttons: readonly MenuButton[];
  readonly hint: string | undefined;
}

const REFRESH_MS = 250;
const FAULT_SHOWN_MS = 8000;
const CONNECTION: Readonly<Record<ConnectionState, readonly [label: string, lamp: string]>> = {
  connecting: ['Connecting…', COLORS.stale],
  connected: ['Connected', COLORS.series[3]],
  reconnecting: ['No link. Reconnecting…', COLORS.stale],
  failed: ['Cannot connect', COLORS.error],
  disposed: ['Not connected', COLORS.error],
};

/** What the in-scene menu says, and what its buttons do. */
export class Menu {
  readonly board: MenuBoard;
  private readonly robots: RobotRows | undefined;
  private fault: { readonly text: string; readonly untilMs: number } | undefined;
  private hovered: string | undefined;
  private refreshedAtMs = -Infinity;
  private isOpen = true;
  private page = 0;

  constructor(
    private readonly syncher: UrdfSyncher<unknown>,
    private readonly options: BabylonAROptions,
    private readonly controls: () => RoomControls,
  ) {
    this.board = new MenuBoard(options.cell.getScene(), syncher.adapter);
    this.robots = options.rest && new RobotRows(syncher, options.rest, (error) => this.report(error));
  }

  update(head: Ray, rays: readonly Ray[]): void {
    this.board.follow(head);
    const hovered = rays.map((ray) => this.board.hit(ray)?.button?.name).find(Boolean);
    if (hovered === this.hovered && performance.now() - this.refreshedAtMs < REFRESH_MS) return;
    this.hovered = hovered;
    this.refreshedAtMs = performance.now();
    this.board.show(this.content(), hovered);
  }

  /** Undefined if the ray misses the menu. */
  press(ray: Ray): Gesture | undefined {
    const hit = this.board.hit(ray);
    if (!hit) return undefined;
    // The button under the ray as the pinch closes counts, since opening it again shakes the ray.
    let isOnMenu = true;
    return {
      move: (moved) => (isOnMenu = this.board.hit(moved) !== undefined),
      end: (completed) => {
        if (completed && isOnMenu && hit.button) void this.run(hit.button);
      },
    };
  }

  private async run({ select }: MenuButton): Promise<void> {
    this.fault = undefined;
    this.refreshedAtMs = -Infinity;
    try {
      await select();
    } catch (error) {
      this.report(error);
    }
  }

  private report(error: unknown): void {
    this.fault = { text: messageOf(error), untilMs: performance.now() + FAULT_SHOWN_MS };
  }

  private content(): MenuContent {
    const { syncher, isOpen } = this;
    const { buttons, hint } = this.controls();
    const [label, lamp] = this.status();
    const fold = { label: isOpen ? 'Hide' : 'Menu', select: () => (this.isOpen = !isOpen) };
    const rows = isOpen
      ? [{ label: '', buttons }, ...this.paged([...this.appRows(), ...(this.robots?.rows() ?? [])])]
      : [];
    const fault =
      this.fault && performance.now() < this.fault.untilMs
        ? this.fault.text
        : syncher.problems.find(({ severity }) => severity === 'error')?.message;
    const text = fault ?? (isOpen ? hint : undefined);
    return {
      title: { label, buttons: [fold] },
      lamp,
      rows,
      note: text ? { text, isFault: !!fault } : undefined,
    };
  }

  private status(): readonly [label: string, lamp: string] {
    const { instances, progress } = this.syncher;
    const state = this.options.connector?.state;
    if (state && state !== 'connected') return CONNECTION[state];
    if ([...instances.values()].some(({ stale }) => stale)) return ['Data is out of date', COLORS.stale];
    if (progress.loaded + progress.failed < progress.total)
      return [`Loading ${progress.loaded} of ${progress.total}`, COLORS.border];
    return state ? CONNECTION[state] : ['Robots', COLORS.border];
  }

  /** A throw here would end the session's frames. */
  private appRows(): readonly MenuRow[] {
    try {
      return [...(this.options.menuRows?.() ?? [])];
    } catch (error) {
      this.report(error);
      return [];
    }
  }

  private paged(rows: readonly MenuRow[]): readonly MenuRow[] {
    if (rows.length < MAX_ROWS) return rows;
    const size = MAX_ROWS - 2;
    const pages = Math.ceil(rows.length / size);
    const page = this.page % pages;
    const turn = (label: string, by: number): MenuButton => ({
      label,
      select: () => (this.page = page + by),
    });
    const pager = {
      label: `Page ${page + 1} of ${pages}`,
      buttons: [turn('Back', pages - 1), turn('Next', 1)],
    };
    return [pager, ...rows.slice(page * size, (page + 1) * size)];
  }
}
