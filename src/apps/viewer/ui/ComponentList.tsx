import { Fragment, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Components } from '../Components.js';
import type { Page } from './Page.js';

export function ComponentList({ page, components }: { page: Page; components: Components }): VNode {
  const others = components.running.filter(([id]) => !page.syncher.instances.has(id));
  return (
    <section id="components">
      <h2>Components</h2>
      <ul>
        {components.names.map((name) => (
          <Fragment key={name}>
            <li class="row">
              <span class="name">{name}</span>
              <ManagerButton page={page} verb="Start" subject={name} act={() => components.start(name)} />
            </li>
            {others
              .filter(([, of]) => of === name)
              .map(([id]) => (
                <li class="row" key={id}>
                  <span class="name quiet">{`#${id} is running`}</span>
                  <ManagerButton
                    page={page}
                    verb="Stop"
                    subject={`${name} #${id}`}
                    act={() => components.stop(id)}
                  />
                </li>
              ))}
          </Fragment>
        ))}
      </ul>
      {!page.settings.allowsControl && <p class="quiet">Starting and stopping need --allow-control.</p>}
    </section>
  );
}

interface ButtonProps {
  readonly page: Page;
  readonly verb: string;
  readonly subject: string;
  readonly act: () => Promise<void>;
}

/** It cannot be pressed again until what it started has ended. */
export function ManagerButton({ page, verb, subject, act }: ButtonProps): VNode {
  const [isBusy, setBusy] = useState(false);
  const press = (): void => {
    setBusy(true);
    act()
      .catch(page.notes.report)
      .finally(() => setBusy(false));
  };
  return (
    <button
      aria-label={`${verb} ${subject}`}
      disabled={isBusy || !page.settings.allowsControl}
      onClick={press}
    >
      {verb}
    </button>
  );
}
