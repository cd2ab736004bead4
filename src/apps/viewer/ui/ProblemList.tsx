import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { groupNotes, withoutPosition, type MergedNote, type NoteGroup } from './groupNotes.js';
import type { Page } from './Page.js';

const MAX_GROUPS = 20;
const MAX_IN_GROUP = 100;

/** One card for each cause. The user can put the cards away, and a new cause brings them back. */
export function ProblemList({ page }: { page: Page }): VNode {
  const [putAway, setPutAway] = useState<readonly string[]>([]);
  const groups = groupNotes(page.notes.current);
  const isShown = groups.some(({ key }) => !putAway.includes(key));
  const count = groups.reduce((sum, { notes }) => sum + notes.length, 0);
  return (
    <>
      <ul id="problems" aria-label="Problems" aria-live="polite" hidden={!isShown}>
        {groups.slice(0, MAX_GROUPS).map((group) => (
          <li key={group.key} class={group.notes[0].severity}>
            {group.notes.length === 1 ? (
              <Line page={page} note={group.notes[0]} />
            ) : (
              <Folded page={page} group={group} />
            )}
          </li>
        ))}
        {groups.length > MAX_GROUPS && <li class="warning">And {groups.length - MAX_GROUPS} more.</li>}
      </ul>
      {count > 0 && (
        <button
          class={`small ${groups[0].notes[0].severity}`}
          aria-expanded={isShown}
          onClick={() => setPutAway(isShown ? groups.map(({ key }) => key) : [])}
        >
          {`${isShown ? 'Hide' : 'Show'} ${count} ${count === 1 ? 'problem' : 'problems'}`}
        </button>
      )}
    </>
  );
}

/** Its lines are made only when it is open, since each line of a xacro asks the command for its place. */
function Folded({ page, group: { heading, notes } }: { page: Page; group: NoteGroup }): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <span>{heading}</span>
      </summary>
      {isOpen &&
        notes.slice(0, MAX_IN_GROUP).map((note, index) => (
          <p key={index}>
            <Line page={page} note={note} />
          </p>
        ))}
      {isOpen && notes.length > MAX_IN_GROUP && <p>And {notes.length - MAX_IN_GROUP} more.</p>}
    </details>
  );
}

function Line({ page, note }: { page: Page; note: MergedNote }): VNode {
  const { instanceId, robots, line, column } = note;
  const robot = robots ? `${robots} robots` : typeof instanceId === 'number' ? `#${instanceId}` : instanceId;
  const place =
    note.place ??
    page.files.placeOf(note) ??
    [robot, line, column].filter((part) => part !== undefined).join(':');
  return (
    <>
      {place && <b>{place}</b>}
      {withoutPosition(note)}
    </>
  );
}
