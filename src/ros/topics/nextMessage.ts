import { checkOptions, checkSource } from '../../base/checks.js';
import type { Source } from '../../base/streams/Source.js';
import { guard } from '../RosError.js';
import type { CallOptions } from '../types.js';

/**
 * The next message of a source, which is subscribed to only until then. Rejects with a {@link RosError} whose code
 * is `'timeout'`, or with the reason of an aborted signal.
 */
export async function nextMessage<Message>(
  source: Source<Message>,
  options: CallOptions = {},
): Promise<Message> {
  checkSource(source);
  checkOptions('nextMessage', options, '{ timeoutMs: 2000 }');
  options.signal?.throwIfAborted();
  const stops: (() => void)[] = [];
  try {
    return await new Promise<Message>((resolve, reject) => {
      stops.push(guard('The topic', options, reject, 'brought no message'));
      stops.push(source(resolve));
    });
  } finally {
    for (const stop of stops) stop();
  }
}
