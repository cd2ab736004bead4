import type { SceneAdapter } from '../SceneAdapter.js';
import type { LinkReference } from '../types.js';

/** Makes and disposes the engine nodes of its `Stage`, and knows which link each node is. */
export class Nodes<TNode> {
  private readonly owners = new Map<TNode, (() => LinkReference<TNode>) | undefined>();
  private readonly roots = new Set<TNode>();

  constructor(private readonly adapter: SceneAdapter<TNode>) {}

  get size(): number {
    return this.owners.size;
  }

  /** @param owner Says which link this node is, if it is one. */
  create(name: string, mirrored = false, owner?: () => LinkReference<TNode>): TNode {
    const node = this.adapter.createNode(name, mirrored);
    this.owners.set(node, owner);
    return node;
  }

  /** A node that hangs where robots belong. */
  createRoot(name: string): TNode {
    const root = this.create(name);
    this.roots.add(root);
    this.adapter.setParent(root, undefined);
    return root;
  }

  dispose(node: TNode): void {
    if (!this.owners.delete(node)) return;
    this.roots.delete(node);
    // A robot that the app mounted on this node must not vanish with it.
    for (const child of this.adapter.disposeNode(node))
      if (this.roots.has(child)) this.adapter.setParent(child, undefined);
  }

  /** Whether the node still hangs where we put it. */
  hangsOn(node: TNode, parent: TNode): boolean {
    return this.adapter.parentOf(node) === parent && this.adapter.stateOf(node) === 'live';
  }

  /** The link that a node is, or hangs under. */
  linkAt(start: TNode): LinkReference<TNode> | undefined {
    for (let node: TNode | undefined = start; node; node = this.adapter.parentOf(node)) {
      const owner = this.owners.get(node);
      if (owner) return owner();
    }
    return undefined;
  }
}
