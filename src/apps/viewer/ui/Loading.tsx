import type { VNode } from 'preact';
import type { LoadingProgress } from 'urdf-sync';

export function Loading({
  progress: { loaded, failed, total, bytes },
}: {
  progress: LoadingProgress;
}): VNode {
  const done = loaded + failed;
  return (
    <label id="loading" hidden={done === total}>
      <span>{`Loading ${done} of ${total} files, ${(bytes / 1e6).toFixed(1)} MB`}</span>
      <progress value={done / Math.max(1, total)} />
    </label>
  );
}
