import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { InstanceId } from 'urdf-sync';
import type { Page } from './Page.js';
import { TextField } from './TextField.js';

/** With more than this, the joints would be out of sight. */
const MAX_UNFOLDED = 4;

/** A xacro's arguments, as fields. */
export function ArgumentList({ page: { files, notes }, id }: { page: Page; id: InstanceId }): VNode | null {
  const [showsAll, setShowsAll] = useState(false);
  const fields = files.argumentsOf(id);
  if (fields.length === 0) return null;
  const set = (name: string, value?: string): void =>
    void files.setArgument(id, name, value).catch(notes.report);
  const unfolded = fields.filter(
    ({ value, isChanged }, index) => index < MAX_UNFOLDED || isChanged || value === undefined,
  );
  return (
    <div class="arguments">
      <div class="heading">
        <h3>Arguments</h3>
        {unfolded.length < fields.length && (
          <button class="small" aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
            {showsAll ? 'Show fewer' : `Show all ${fields.length}`}
          </button>
        )}
      </div>
      {(showsAll ? fields : unfolded).map(({ name, value, isChanged }) => (
        <div key={name} class={value === undefined ? 'argument missing' : 'argument'}>
          <span class="name" title={name}>
            {name}
          </span>
          <TextField
            label={name}
            value={value ?? ''}
            placeholder={value === undefined ? 'needs a value' : undefined}
            onCommit={(text) => set(name, text)}
          />
          {isChanged && (
            <button
              class="icon"
              aria-label={`Reset ${name}`}
              title="Back to its start value"
              onClick={() => set(name)}
            >
              ↺
            </button>
          )}
        </div>
      ))}
    </div>
  );
}
