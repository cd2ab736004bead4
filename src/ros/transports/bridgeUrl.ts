import { quote } from '../../base/text/messages.js';

export const INSECURE_CURE =
  'An https page cannot open ws://. Use wss://: serve the bridge behind the same https origin as the page, ' +
  'or start rosbridge with ssl:=true and a certificate that the device trusts.';

const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$|\.localhost$/;

/** The `ws:` or `wss:` address for what an app wrote, which may be relative. Throws if it can never work. */
export function bridgeUrl(written: string): string {
  const page = typeof location === 'undefined' ? undefined : location;
  let url: URL | undefined;
  try {
    url = new URL(written, written.startsWith('/') ? page?.href : undefined);
  } catch {
    // Reported below, in the same words as a wrong scheme.
  }
  if (!url || !/^(ws|http)s?:$/.test(url.protocol)) {
    throw new Error(`${quote(written)} is not the address of a bridge. Write it like ws://localhost:9090.`);
  }
  url.protocol = url.protocol.replace('http', 'ws');
  url.hash = '';
  if (page?.protocol === 'https:' && url.protocol === 'ws:' && !LOOPBACK.test(url.hostname))
    throw new Error(INSECURE_CURE);
  return url.href;
}

/** For messages: without the credentials or token that an address may carry. */
export function showUrl(url: string): string {
  return url.replace(/\/\/[^/]*@/, '//').replace(/\?.*/, '');
}
