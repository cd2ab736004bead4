import { createOurs, createPeer, perEngine, type Ours } from './sides.js';
import { editor, type Edited } from './texts.js';
import { check, compare, fresh, time, timed } from './timing.js';

function checkEdit({ links, x }: Edited, nodeOf: (link: string) => any) {
  check(
    links.every((link) => Math.abs(nodeOf(link).position.x - x) < 1e-9),
    'the scene shows the edit',
  );
}

/** Times one edit of instance 0. */
export function editOurs({ syncher }: Ours, edited: Edited) {
  const ms = timed(() => {
    syncher.synchUrdf(0, edited.text);
    syncher.flush();
  });
  checkEdit(edited, (link) => syncher.instances.get(0)!.links.get(link));
  return ms;
}

/** The peer can only build the robot anew. */
export async function edit({ texts: [text], engines, kind }: any) {
  const next = editor(text, kind);
  const peer = createPeer();
  await peer.cacheMeshesOf(text);
  return compare({
    peer() {
      const edited = next();
      let robot: any;
      const ms = time(() => {
        peer.scene.clear();
        robot = peer.add(edited.text);
      });
      // Its joints are nodes of their own, each above its child link.
      checkEdit(edited, (link) => robot.links[link].parent);
      return ms;
    },
    ...(await perEngine(engines, async (engine) => {
      const ours = createOurs(engine);
      await ours.load(text);
      return () => {
        if (kind === 'add') {
          ours.syncher.synchUrdf(0, text);
          ours.syncher.flush();
        }
        return editOurs(ours, next());
      };
    })),
  });
}

/**
 * A first build has a text that the syncher has not seen, and a scene with no robot in it unless `meshesInUse`. For a further copy the
 * peer parses the text again, or with `clone` copies the robot that it has.
 */
export async function build({ texts: [text], engines, copy, clone, meshesInUse }: any) {
  const edits = editor(text, 'origin');
  const next = () => (copy ? fresh(text) : edits().text);
  const stays = copy || meshesInUse;
  const peer = createPeer();
  await peer.cacheMeshesOf(text);
  const first = peer.add(text);
  const linkCount = Object.keys(first.links).length;
  const peerTrial = (make: (text: string) => any) => () => {
    const given = next();
    peer.scene.clear();
    const ms = time(() => make(given));
    check(Object.keys(peer.scene.children[0].links).length === linkCount, 'the peer built all links');
    return ms;
  };
  return compare({
    peer: peerTrial(clone ? () => peer.scene.add(first.clone()) : peer.add),
    ...(await perEngine(engines, async (engine) => {
      const { syncher, load } = createOurs(engine);
      await load(text);
      const triangles = syncher.stats().triangles * (stays ? 2 : 1);
      if (!stays) syncher.remove(0);
      return () => {
        const given = next();
        syncher.remove(1);
        syncher.flush();
        const ms = timed(() => {
          syncher.synchUrdf(1, given);
          syncher.flush();
        });
        check(syncher.stats().triangles === triangles, 'the whole robot is drawn');
        return ms;
      };
    })),
  });
}
