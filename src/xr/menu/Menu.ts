import { messageOf } from '../../base/text/messages.js';
import { COLORS } from '../../displays/plots/theme.js';
import type { ConnectionState } from '../../ros/types.js';
import type { ProblemCode } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { MAX_ROWS, type MenuContent } from './paintMenu.js';
import { RobotRows } from './RobotRows.js';
import type { MenuButton, MenuRow, RobotManager } from '../types.js';

export interface MenuOptions {
  readonly connector?: { readonly state: ConnectionState };
  readonly rest?: RobotManager;
  readonly menuRows?: () => readonly MenuRow[];
}

/** What the session adds to the menu. */
export interface SessionControls {
  readonly buttons: readonly MenuButton[];
  /** Rows below the buttons. */
  readonly rows?: readonly MenuRow[];
  readonly hint: string | undefined;
  /** Why the picture cannot be trusted. It is shown even when the menu is folded. */
  readonly warning?: string;
  /** Whether the user is in the middle of a task, whose hint comes before all else. */
  readonly isBusy?: boolean;
}

const CONFIRM_WITHIN_MS = 4000;
const FAULT_SHOWN_MS = 8000;
const STALE_CODES: readonly ProblemCode[] = ['connection-lost', 'silent-topic'];
const CONNECTION: Readonly<Record<ConnectionState, readonly [label: string, lamp: string]>> = {
  connecting: ['Connecting…', COLORS.stale],
  connected: ['Connected', COLORS.series[3]],
  reconnecting: ['No connection. Reconnecting…', COLORS.stale],
  failed: ['Cannot connect', COLORS.error],
  disposed: ['Not connected', COLORS.error],
};

/** What the menu of an AR session says, and what its buttons do. A `Room` owns it. */
export class Menu {
  /** The button that asks "Sure?". Another press or a change of the connection withdraws the question. */
  question: { readonly name: string; readonly untilMs: number; readonly state?: ConnectionState } | undefined;
  private readonly robots: RobotRows | undefined;
  private fault: { readonly text: string; readonly untilMs: number } | undefined;
  private isOpen = true;
  private page = 0;

  constructor(
    private readonly syncher: UrdfSyncher<unknown>,
    private readonly options: MenuOptions,
    private readonly controls: () => SessionControls,
  ) {
    this.robots = options.rest && new RobotRows(syncher, options.rest, (error) => this.report(error));
  }

  /** Does what a button of the last `content` stands for. */
  async press({ select }: Pick<MenuButton, 'select'>): Promise<void> {
    this.fault = this.question = undefined;
    try {
      await select();
    } catch (error) {
      this.report(error);
    }
  }

  content(): MenuContent {
    const { syncher, isOpen } = this;
    if (this.question?.state !== this.options.connector?.state) this.question = undefined;
    const { buttons, rows: ownRows = [], hint, warning, isBusy } = this.controls();
    const [label, lamp] = this.status();
    const fold = { label: isOpen ? 'Hide' : 'Menu', select: () => (this.isOpen = !isOpen) };
    const others = isOpen && !isBusy ? [...this.appRows(), ...(this.robots?.rows() ?? [])] : [];
    const rows = isOpen
      ? [{ label: '', buttons }, ...ownRows, ...this.paged(others, MAX_ROWS - 1 - ownRows.length)]
      : [];
    const fault =
      this.fault && performance.now() < this.fault.untilMs
        ? this.fault.text
        : (warning ??
          (isBusy ? undefined : syncher.problems.find(({ severity }) => severity === 'error')?.message));
    const text = fault ?? (isOpen || isBusy ? [hint, this.whyStale()].filter(Boolean).join(' ') : undefined);
    return {
      title: { label, buttons: [fold] },
      lamp,
      rows: rows.map((row) => ({ ...row, buttons: row.buttons?.map((button) => this.guarded(row, button)) })),
      note: text ? { text, isFault: !!fault } : undefined,
    };
  }

  /** A button with `confirm` only asks at first, and the button that replaces it does the work. */
  private guarded(row: MenuRow, button: MenuButton): MenuButton {
    if (!button.confirm) return button;
    const name = `${row.label}: ${button.label}`;
    if (this.question?.name === name && performance.now() < this.question.untilMs)
      return { ...button, label: 'Sure?' };
    const ask = (): void => {
      const state = this.options.connector?.state;
      this.question = { name, untilMs: performance.now() + CONFIRM_WITHIN_MS, state };
    };
    return { ...button, select: ask };
  }

  /** Shows a fault for a few seconds. */
  report(error: unknown): void {
    this.fault = { text: messageOf(error), untilMs: performance.now() + FAULT_SHOWN_MS };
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

  /** A robot lists what makes it stale before its other warnings about data. */
  private whyStale(): string | undefined {
    const robot = [...this.syncher.instances.values()].find(({ stale }) => stale);
    const problem = robot?.problems.find(({ code }) => STALE_CODES.includes(code));
    return problem && `${robot!.name}: ${problem.message}`;
  }

  /** What the app's function throws is caught, as it would end the session's frame loop. */
  private appRows(): readonly MenuRow[] {
    try {
      return [...(this.options.menuRows?.() ?? [])];
    } catch (error) {
      this.report(error);
      return [];
    }
  }

  private paged(rows: readonly MenuRow[], room: number): readonly MenuRow[] {
    if (rows.length <= room) return rows;
    const size = room - 1;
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
