import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { DroppedFiles } from '../files/DroppedFiles.js';
import { filesOfDrop, filesOfInput } from '../files/gather.js';
import type { Page } from './Page.js';

interface Props {
  readonly page: Page;
  readonly dropped: DroppedFiles;
}

/** The sidebar's way to open files, and to choose among their robots. */
export function OpenFiles({ page, dropped }: Props): VNode {
  const { candidates, names } = dropped;
  const options = (isWhole: boolean): VNode[] =>
    candidates.filter((one) => one.isWhole === isWhole).map(({ path }) => <option key={path}>{path}</option>);
  return (
    <section id="open">
      <h2>Open</h2>
      <div class="pickers">
        <Picker page={page} dropped={dropped} isFolder />
        <Picker page={page} dropped={dropped} isFolder={false} />
      </div>
      {candidates.length === 0 && (
        <p class="quiet">
          For a live robot, start urdf-sync serve with --rosbridge. To look around first, run urdf-sync demo.
        </p>
      )}
      {candidates.length > 1 && names.length > 0 && (
        <select
          aria-label="Description"
          value={names[0]}
          onChange={({ currentTarget }) => void dropped.choose(currentTarget.value)}
        >
          {options(true)}
          {options(false).length > 0 && <optgroup label="Files of macros">{options(false)}</optgroup>}
        </select>
      )}
    </section>
  );
}

function Picker({ page, dropped, isFolder }: Props & { isFolder: boolean }): VNode {
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => void (input.current!.webkitdirectory = isFolder), [isFolder]);
  const open = async (): Promise<void> => {
    const files = [...input.current!.files!];
    // Or picking the same again would not count as a change.
    input.current!.value = '';
    if (files.length > 0) await dropped.open(filesOfInput(files));
  };
  return (
    <>
      <button onClick={() => input.current!.click()}>{isFolder ? 'Pick a folder' : 'Pick files'}</button>
      <input ref={input} type="file" multiple hidden onChange={() => void open().catch(page.notes.report)} />
    </>
  );
}

/** Takes drops anywhere on the page, and invites the first one. */
export function DropTarget({ page }: { page: Page }): VNode | null {
  const { dropped, notes } = page;
  const [isOver, setOver] = useState(false);
  useLayoutEffect(() => {
    const hasFiles = ({ dataTransfer }: DragEvent): boolean => dataTransfer?.types.includes('Files') === true;
    addEventListener('dragover', (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      setOver(true);
    });
    addEventListener('dragleave', ({ relatedTarget }) => relatedTarget ?? setOver(false));
    addEventListener('drop', (event) => {
      if (!hasFiles(event)) return;
      // The browser would leave the page for the file.
      event.preventDefault();
      setOver(false);
      if (dropped)
        filesOfDrop(event.dataTransfer!)
          .then((files) => dropped.open(files))
          .catch(notes.report);
      else
        notes.report(
          'This viewer shows the robots of its command line. To drop files, run "urdf-sync serve" alone.',
        );
    });
  }, [dropped, notes]);
  if (!dropped || (dropped.names.length > 0 && !isOver)) return null;
  const whole = dropped.candidates.filter(({ isWhole }) => isWhole);
  const offered = isOver ? [] : whole.length > 0 ? whole : dropped.candidates;
  return (
    <div id="drop" class={isOver ? 'over' : ''}>
      <h2>{offered.length > 0 ? 'Which one is your robot?' : 'Drop a robot here'}</h2>
      {offered.length === 0 && (
        <p>
          A URDF or xacro file, or better the folder of its package, which has the meshes too. The files stay
          in your browser.
        </p>
      )}
      <ul>
        {offered.map(({ path }) => (
          <li key={path}>
            <button onClick={() => void dropped.choose(path)}>{path}</button>
          </li>
        ))}
      </ul>
    </div>
  );
}
