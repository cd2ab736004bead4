import { createHash } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { CODE_DIGITS } from './PairingCode.js';

const MAX_FORM_BYTES = 1024;

/** Large targets suit a hand's ray. All is near the top, since a headset's keyboard may cover the rest. */
const STYLE = `
  body { max-width: 22em; margin: 1em auto; padding: 0 1em; font: 24px/1.4 system-ui, sans-serif; color: #fff; background: #1d2530 }
  h1 { margin: 0; font-size: 1.3em }
  input, button { box-sizing: border-box; width: 100%; margin-top: 16px; padding: 16px; border: 0; border-radius: 12px; font: inherit; font-size: 1.6em; text-align: center }
  input { letter-spacing: 0.3em }
  button { color: #fff; background: #1769d2 }
  [role=alert] { color: #ffd166 }`;

/** No script, no style but the one above, and a form that goes only to this server. */
const POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
  'img-src data:',
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ');

/** @param notice One of `PairingCode`'s sentences, which hold nothing that a client sent. */
export function sendPairingPage(response: ServerResponse, notice = ''): void {
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': POLICY,
    'cache-control': 'no-store',
  };
  response.writeHead(401, headers).end(`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Pair with urdf-sync</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<h1>Pair with urdf-sync</h1>
<p role="alert">${notice}</p>
<form method="post" action="/">
  <label for="code">Enter the ${CODE_DIGITS}-digit code from the terminal.</label>
  <input id="code" name="code" inputmode="numeric" enterkeyhint="go" autocomplete="off" autofocus required>
  <button>Pair</button>
</form>
<p>Or open the whole link that urdf-sync printed, with its token.</p>
</html>
`);
}

/** What was typed into the page's form. A body that is too long for that form is dropped. */
export async function readTypedCode(request: IncomingMessage): Promise<string> {
  let body = '';
  for await (const chunk of request) if (body.length <= MAX_FORM_BYTES) body += String(chunk);
  return body.length <= MAX_FORM_BYTES ? (new URLSearchParams(body).get('code') ?? '') : '';
}
