import { Fragment, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Collision } from 'urdf-sync';
import { rounded } from '../bench/joints.js';
import { poseOf } from '../bench/linkPose.js';
import { placeOfLink } from '../files/linkPlaces.js';
import type { RobotLink } from '../types.js';
import type { Page } from './Page.js';

const MAX_MESHES = 20;

/** What is known of the selected link. */
export function LinkCard({ page: { bench, files }, selected }: { page: Page; selected: RobotLink }): VNode {
  const { robot, link } = selected;
  const { model, id } = robot;
  const { inertial, visuals, collisions } = model.links.get(link)!;
  const joint = [...model.joints.values()].find(({ child }) => child === link);
  const urdf = files.urdfOf(id);
  const place = useMemo(() => (urdf === undefined ? undefined : placeOfLink(urdf, link)), [urdf, link]);
  const { xyz, rpy } = poseOf(selected);
  const inDegrees = bench.angles === 'degrees';
  const angles = rpy.map((angle) =>
    inDegrees ? `${rounded((angle * 180) / Math.PI, 1)}°` : rounded(angle, 3),
  );
  const isHidden = bench.hiddenOf(robot).has(link);
  const facts = {
    Joint: joint && `${joint.name} (${joint.type})`,
    xyz: `${xyz.map((metres) => rounded(metres, 4)).join('  ')} m`,
    rpy: `${angles.join('  ')}${inDegrees ? '' : ' rad'}`,
    Mass: inertial ? `${Number(inertial.mass.toPrecision(6))} kg` : 'None given',
    Visual: meshesOf(visuals),
    Collision: meshesOf(collisions),
    Source: place && (files.placeOf({ instanceId: id, ...place }) ?? `${id}:${place.line}:${place.column}`),
  };
  return (
    <section id="link" aria-label="The selected link" aria-live="off">
      <div class="heading">
        <h2>{link}</h2>
        <button class="small" onClick={() => bench.setHidden(selected, !isHidden)}>
          {isHidden ? 'Show' : 'Hide'}
        </button>
        <button class="icon" aria-label="Close" onClick={() => bench.select(undefined)}>
          ×
        </button>
      </div>
      <dl>
        {Object.entries(facts).map(
          ([term, fact]) =>
            fact && (
              <Fragment key={term}>
                <dt>{term}</dt>
                <dd>{fact}</dd>
              </Fragment>
            ),
        )}
      </dl>
      <p class="quiet">The pose is relative to {model.root}.</p>
    </section>
  );
}

/** A line for each mesh file, or kind of primitive. */
function meshesOf(shapes: readonly Collision[]): string {
  const names = shapes.map(({ geometry }) =>
    geometry.type === 'mesh' ? geometry.filename.slice(0, 300) : geometry.type,
  );
  return [...new Set(names)].slice(0, MAX_MESHES).join('\n');
}
