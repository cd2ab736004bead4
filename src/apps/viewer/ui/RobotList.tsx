import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { InstanceId } from 'urdf-sync';
import { ArgumentList } from './ArgumentList.js';
import { ManagerButton } from './ComponentList.js';
import { JointList } from './JointList.js';
import { LinkTree } from './LinkTree.js';
import type { Page } from './Page.js';

/** Files in their own order, also those that have yet to give a robot, and then instances by number. */
export function RobotList({ page }: { page: Page }): VNode {
  const { syncher, files, settings, dropped } = page;
  const others = [...syncher.instances.keys()].filter((id) => !files.names.includes(id));
  const ids = [...files.names, ...others.sort((a, b) => (Number(a) || 0) - (Number(b) || 0))];
  return (
    <section hidden={dropped && ids.length === 0}>
      <h2>Robots</h2>
      <p id="no-robots" class="quiet" hidden={ids.length > 0}>
        {settings.hasRosbridge ? 'None yet. Waiting for /ar_state or /robot_description.' : 'None yet.'}
      </p>
      <div id="robots">
        {ids.map((id) => (
          <RobotEntry key={JSON.stringify(id)} page={page} id={id} />
        ))}
      </div>
    </section>
  );
}

function RobotEntry({ page, id }: { page: Page; id: InstanceId }): VNode {
  const { syncher, files, components } = page;
  const robot = syncher.instances.get(id);
  const isFile = files.names.includes(id);
  const [isOpen, setOpen] = useState(isFile && files.names.length === 1);
  const name = robot?.name ?? String(id);
  // Robots that no manager runs have a file or a description topic as their id.
  const isManaged = !isFile && !String(id).startsWith('/');
  return (
    <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary class="row">
        <span class="name" title={String(id)}>
          {name}
        </span>
        {robot?.stale && (
          <span class="stale" title="The pose cannot be trusted. The problems below say why.">
            stale
          </span>
        )}
        {typeof id === 'number' && <span class="quiet">#{id}</span>}
        {components && isManaged && (
          <ManagerButton page={page} verb="Stop" subject={`${name} #${id}`} act={() => components.stop(id)} />
        )}
      </summary>
      {isOpen && isFile && <ArgumentList page={page} id={id} />}
      {isOpen && robot && <JointList page={page} robot={robot} />}
      {isOpen && robot && <LinkTree page={page} robot={robot} />}
    </details>
  );
}
