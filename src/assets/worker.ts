/* The worker that decodes meshes. It stays beside DecodeService.ts, which says why. */
import { messageOf } from '../base/text/messages.js';
import { decodeBuiltIn } from './formats/decode.js';
import { buffersOf } from './mesh.js';
import type { DecodeRequest, FromWorker, ToWorker } from './workerProtocol.js';

const awaitedFiles = new Map<number, (bytes: Uint8Array | undefined) => void>();
let filesAsked = 0;

function send(message: FromWorker, transfer: Transferable[] = []): void {
  self.postMessage(message, { transfer });
}

/** Files come through the page, which knows the app's `packages` and `loadAsset`. */
function loadThroughPage(job: number, address: string): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const file = filesAsked++;
    awaitedFiles.set(file, (bytes) =>
      bytes ? resolve(bytes) : reject(new Error(`${address} did not load.`)),
    );
    send({ kind: 'load', job, file, address });
  });
}

async function decode(job: number, request: DecodeRequest): Promise<void> {
  try {
    const parts = await decodeBuiltIn(request, (address) => loadThroughPage(job, address));
    send({ kind: 'decoded', job, parts }, buffersOf(parts));
  } catch (error) {
    send({ kind: 'failed', job, message: messageOf(error) });
  }
}

self.onmessage = ({ data }: MessageEvent<ToWorker>): void => {
  if (data.kind === 'decode') return void decode(data.job, data.request);
  awaitedFiles.get(data.file)?.(data.bytes);
  awaitedFiles.delete(data.file);
};
send({ kind: 'ready' });
