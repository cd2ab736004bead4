import { render } from 'preact';
import type { ConnectionState } from 'urdf-sync/ros';
import { ComponentList } from './ComponentList.js';
import { find, setText } from './dom.js';
import { LinkCard } from './LinkCard.js';
import { Loading } from './Loading.js';
import { DropTarget, OpenFiles } from './OpenFiles.js';
import type { Page } from './Page.js';
import { ProblemList } from './ProblemList.js';
import { RobotList } from './RobotList.js';
import { ShowSwitches } from './ShowSwitches.js';

const CONNECTION: Readonly<Record<ConnectionState, string>> = {
  connecting: 'Connecting…',
  connected: 'Connected',
  reconnecting: 'Reconnecting…',
  failed: 'Cannot connect',
  disposed: 'Not connected',
};

/** Brings all of the page up to date but the picture, and the controls of a real robot, which keep their own state. */
export function drawPage(page: Page, state: ConnectionState): void {
  const { settings, dropped, components, caption, bench } = page;
  const whenConnected = settings.hasRosbridge ? CONNECTION.connected : dropped ? 'Ready' : 'Watching files';
  setText(find('#connection'), state === 'connected' ? whenConnected : CONNECTION[state]);
  find('#connection').className = state === 'connected' ? 'good' : '';
  render(
    <>
      {dropped && <OpenFiles page={page} dropped={dropped} />}
      <ShowSwitches page={page} />
      <RobotList page={page} />
      {components && <ComponentList page={page} components={components} />}
    </>,
    find('#sections'),
  );
  render(
    <>
      <DropTarget page={page} />
      <div class="banners">
        {caption && <p id="caption">{caption}</p>}
        <Loading progress={page.syncher.progress} />
      </div>
      {bench.selected && <LinkCard page={page} selected={bench.selected} />}
    </>,
    find('#overlay'),
  );
  render(<ProblemList page={page} />, find('#tray'));
}
