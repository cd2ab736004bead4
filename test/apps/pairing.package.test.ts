import { expect, test } from 'vitest';
import { BROWSER, visit } from '../support/browser/harness.js';
import { start } from '../support/command.js';
import { until } from '../support/lab.js';

async function startSecure() {
  const served = await start(['demo', '--secure']);
  const codes = () => [...served.output().matchAll(/Pairing code: (\d{6}) /g)].map(([, code]) => code);
  await until(() => codes().length > 0);
  return {
    ...served,
    code: () => codes().at(-1)!,
    wrongCode: () => (codes().at(-1) === '000000' ? '000001' : '000000'),
    submit: (code: string, headers = {}) =>
      served.ask('/', {
        method: 'POST',
        body: `code=${code}`,
        headers: { origin: served.origin, ...headers },
      }),
    async pressEnter() {
      const before = codes().length;
      served.type('\n');
      await until(() => codes().length > before);
    },
  };
}

test("the code gives the token's cookie once, and five wrong tries void it until Enter is pressed", async () => {
  const { ask, token, output, code, wrongCode, submit, pressEnter } = await startSecure();
  const form = await ask('/');
  expect([form.status, form.headers['content-security-policy']]).toEqual([
    401,
    expect.stringMatching(/^default-src 'none'/),
  ]);
  for (const secret of [token, code()]) expect(form.text).not.toContain(secret);

  // None of these uses up the code or a try.
  for (const headers of [{ origin: 'https://other.example' }, { origin: 'null' }, { host: 'other.example' }])
    expect((await submit(code(), headers)).status).toBe(403);
  for (const path of ['/viewer/settings', '/manager/Instances'])
    expect(await ask(path, { method: 'POST', body: `code=${code()}` })).toMatchObject({
      status: 401,
      text: expect.stringMatching(/^The token/),
    });
  for (const typed of ['', '12345', '<b>', `${code()}&more=${'x'.repeat(2000)}`])
    expect((await submit(typed)).text).toContain('The code has 6 digits.');
  for (const left of [4, 3, 2, 1]) expect((await submit(wrongCode())).text).toContain(`Tries left: ${left}.`);

  const paired = await submit(code().replace(/^.../, '$&+'));
  expect([paired.status, paired.headers.location]).toEqual([303, '/']);
  expect(paired.headers['set-cookie']).toEqual((await ask(`/?token=${token}`)).headers['set-cookie']);
  expect((await submit(code())).status).toBe(401);

  await pressEnter();
  const replies = await Promise.all(Array.from({ length: 8 }, () => submit(wrongCode())));
  expect(replies.filter(({ text }) => text.includes('Tries left'))).toHaveLength(4);
  const late = await submit(code());
  expect([late.status, late.headers['set-cookie'], late.text]).toEqual([
    401,
    undefined,
    expect.stringContaining('press Enter'),
  ]);
  await until(() => output().includes('void after 5 wrong tries'));
  await pressEnter();
  expect((await submit(code())).status).toBe(303);
});

test.skipIf(!BROWSER)('a browser that opens the bare address gets to the viewer by the form', async () => {
  const { origin, code, wrongCode } = await startSecure();
  // The viewer's scripts take seconds to start, and other tests cover them.
  const page = await visit(origin, {
    expectedErrors: /401/,
    prepare: (opened) =>
      opened.route('**/*.js', (route) => route.fulfill({ contentType: 'text/javascript', body: '' })),
  });
  await page.getByLabel('6-digit code').fill(wrongCode());
  await page.keyboard.press('Enter');
  await page.getByText('Tries left: 4').waitFor();
  expect((await page.getByRole('button').boundingBox())!.height).toBeGreaterThan(60);
  await page.screenshot({ path: 'test/screenshots/pairing.png' });
  await page.getByLabel('6-digit code').fill(code());
  await page.getByRole('button').click();
  await page.locator('canvas').waitFor({ state: 'attached' });
  expect(page.url()).toBe(`${origin}/`);
});
