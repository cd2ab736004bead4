import type { SceneAdapter } from 'urdf-sync';

interface BlankNode {
  parent?: BlankNode;
}

const nothing = (): undefined => undefined;
const resource = { isIntact: () => true, dispose: nothing };

/** Draws nothing, so that a robot and its meshes can be loaded with no engine installed. */
export const blankAdapter: SceneAdapter<BlankNode> = {
  leftHanded: false,
  connect: () => nothing,
  createNode: () => ({}),
  disposeNode: () => [],
  setParent: (node, parent) => void (node.parent = parent),
  parentOf: (node) => node.parent,
  stateOf: () => 'live',
  setPose: nothing,
  setVisible: nothing,
  readWorld: () => false,
  createGeometry: () => ({
    createBatch: () => ({
      ...resource,
      mesh: {},
      setLook: nothing,
      setGeometry: nothing,
      setCopies: nothing,
    }),
    dispose: nothing,
  }),
  createTexture: () => resource,
  createPanel: () => ({ ...resource, refresh: nothing, place: nothing }),
  createPoints: () => ({ set: nothing, setColor: nothing, dispose: nothing }),
  readViewer: nothing,
  onSelect: () => nothing,
  raycast: nothing,
  loadGltf: () => Promise.reject(new Error('glTF needs an engine.')),
};
