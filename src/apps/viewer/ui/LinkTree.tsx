import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Joint, UrdfModel } from 'urdf-sync';
import type { Robot } from '../types.js';
import type { Page } from './Page.js';

const MAX_LISTED = 500;
const INDENT_PX = 8;
const MAX_INDENT = 10;

interface Row {
  readonly link: string;
  readonly depth: number;
  readonly joint?: Joint;
}

/** A robot's links, each of which can be selected and hidden. Tab stops at one row, and the arrow keys reach the others. */
export function LinkTree({ page: { bench }, robot }: { page: Page; robot: Robot }): VNode {
  const rows = useMemo(() => rowsOf(robot.model), [robot.model]);
  const [focused, setFocused] = useState(0);
  const hidden = bench.hiddenOf(robot);
  const { selected } = bench;
  const showAll = (): void => [...hidden].forEach((link) => bench.setHidden({ robot, link }, false));
  return (
    <div>
      <div class="heading">
        <h3>{`Links (${robot.links.size})`}</h3>
        {hidden.size > 0 && (
          <button class="small" onClick={showAll}>
            {`Show ${hidden.size} hidden`}
          </button>
        )}
      </div>
      <ul
        class="links"
        onPointerLeave={() => bench.highlights.mark('pointed', undefined)}
        onKeyDown={moveFocus}
      >
        {rows.map(({ link, depth, joint }, index) => {
          const tabIndex = index === Math.min(focused, rows.length - 1) ? 0 : -1;
          const isSelected = selected?.robot === robot && selected.link === link;
          return (
            <li
              key={link}
              aria-level={depth + 1}
              onPointerEnter={() => bench.highlights.mark('pointed', { robot, link })}
              onFocusIn={() => setFocused(index)}
            >
              <input
                type="checkbox"
                aria-label={`Show ${link}`}
                tabIndex={tabIndex}
                checked={!hidden.has(link)}
                onChange={({ currentTarget }) => bench.setHidden({ robot, link }, !currentTarget.checked)}
              />
              <button
                class="name"
                title={joint ? `${link}, on the joint ${joint.name}` : link}
                style={{ paddingLeft: `${4 + INDENT_PX * Math.min(depth, MAX_INDENT)}px` }}
                tabIndex={tabIndex}
                aria-pressed={isSelected}
                onClick={() => bench.select(isSelected ? undefined : { robot, link })}
              >
                {link}
                {joint && joint.type !== 'fixed' && <span> {joint.type}</span>}
              </button>
            </li>
          );
        })}
      </ul>
      {robot.links.size > rows.length && <p class="quiet">And {robot.links.size - rows.length} more.</p>}
    </div>
  );
}

function moveFocus(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  event.preventDefault();
  const from = event.target as HTMLElement;
  const row =
    from.parentElement![event.key === 'ArrowDown' ? 'nextElementSibling' : 'previousElementSibling'];
  row?.querySelector<HTMLElement>(from.localName)?.focus();
}

function rowsOf(model: UrdfModel): Row[] {
  const below = new Map<string, Joint[]>();
  for (const joint of model.joints.values()) {
    if (!below.has(joint.parent)) below.set(joint.parent, []);
    below.get(joint.parent)!.unshift(joint);
  }
  const rows: Row[] = [];
  const waiting: Row[] = [{ link: model.root, depth: 0 }];
  while (waiting.length > 0 && rows.length < MAX_LISTED) {
    const row = waiting.pop()!;
    rows.push(row);
    for (const joint of below.get(row.link) ?? [])
      waiting.push({ link: joint.child, depth: row.depth + 1, joint });
  }
  return rows;
}
