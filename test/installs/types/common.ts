import { editUrdf, parseUrdf, UrdfSyncher, type SceneAdapter } from 'urdf-sync';
import { ARCommander, RosConnector } from 'urdf-sync/ros';

export function embed<TNode>(adapter: SceneAdapter<TNode>, text: string) {
  const syncher = new UrdfSyncher(adapter, { packages: '/ros_pkgs' });
  const connector = new RosConnector('ws://localhost:9090');
  new ARCommander(syncher, { rosbridge: connector });
  syncher.synchUrdf(
    'arm',
    editUrdf(parseUrdf(text), (draft) => void (draft.name = 'arm')),
  );
  connector.ros.isConnected satisfies boolean;
  // @ts-expect-error A type that failed to resolve would allow this.
  void connector.ros.noSuchMember;
  // @ts-expect-error A type that failed to resolve would allow this too.
  new RosConnector(9090);
  return syncher;
}
