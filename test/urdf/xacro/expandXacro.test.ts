import { createServer } from 'node:http';
import { parseUrdf } from 'urdf-sync';
import { expandXacro, placeInXacro } from 'urdf-sync/xacro';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loaderOf, RUNAWAY_XACRO } from '../../support/runawayXacro.js';
import { errorOf, expanded, expansionOf, macro, property, xacro } from '../../support/xacro.js';

const INCLUDE = '<xacro:include filename="leg"/>';

describe('places', () => {
  test('an error has its file, line and chain of calls, with either line end', async () => {
    const leg = xacro(
      '',
      macro('foot', '', '\n<a b="1"\n   c="${oops}"/>'),
      macro('leg', '', '<xacro:foot/>'),
    );
    for (const text of [leg, leg.replaceAll('\n', '\r\n')]) {
      const error = await errorOf(`${INCLUDE}\n<xacro:leg/>`, { files: { leg: text } });
      expect(error).toMatchObject({ file: 'leg', line: 4, column: 4, calls: [{ line: 5 }, { line: 2 }] });
      expect(error.message.split('\n').slice(1)).toEqual([
        '  at leg:4:4',
        '  from <xacro:foot> at leg:5',
        '  from <xacro:leg> at main:2',
      ]);
    }
  });

  test('a fault in a lazy property is given where the property is written', async () => {
    expect(await errorOf(`\n${property('p', '${1/0}')}\n\n<a b="\${p}"/>`)).toMatchObject({
      line: 2,
      column: 26,
    });
  });

  test('a problem of the URDF leads back to its attribute, and to the call that made it', async () => {
    const leg = xacro(
      macro('leg', 'n x', '\n<link name="${n}"><visual>\n<origin rpy="0 0 0"\n xyz="${x}"/></visual></link>'),
    );
    const calls = `${INCLUDE}\n<xacro:leg n="a" x="0 0 0"/>\n<xacro:leg n="b" x="0 0 up"/>`;
    const expansion = await expansionOf(calls, {
      files: { leg: leg.replace('</visual>', '<geometry><sphere radius="1"/></geometry>$&') },
    });
    const error = await Promise.resolve(expansion.urdf)
      .then(parseUrdf)
      .catch((thrown) => thrown);
    expect(placeInXacro(expansion, error)).toEqual({
      ...{ file: 'leg', line: 4, column: 2 },
      calls: [{ tag: 'xacro:leg', file: 'main', line: 3 }],
    });
    expect(placeInXacro(expansion, {})).toBeUndefined();
  });

  test('each use of an element with nothing to expand has its own call', async () => {
    const expansion = await expansionOf(`${macro('m', '', '<a><b/></a>')}\n<xacro:m/>\n<xacro:m/>`);
    const lines = expansion.urdf
      .split('\n')
      .flatMap((text, index) => (text.includes('<b/>') ? index + 1 : []));
    expect(lines.map((line) => placeInXacro(expansion, { line })!.calls[0].line)).toEqual([2, 3]);
  });

  test('warnings are told once each', async () => {
    const warnings: unknown[] = [];
    const body = `\n<a b="\${xacro.warning('old', 1)}"/>\n<xacro:include filename="*.x" optinal="1"/>`;
    await expansionOf(`${macro('m', '', body)}<xacro:m/><xacro:m/>`, {
      listFolder: async () => [],
      onWarning: ({ line, message }) => warnings.push([line, message]),
    });
    expect(warnings).toEqual([
      [2, 'old 1'],
      [3, expect.stringContaining('Did you mean "optional"?')],
      [3, 'No file matches "*.x".'],
    ]);
  });
});

describe('loading', () => {
  test('fetches each file once, through `packages`, and none of a skipped branch', async () => {
    const files: Record<string, string> = {
      '/ros/a/urdf/main': xacro(
        '<xacro:include filename="$(find b)/x"/><xacro:include filename="../../b/x"/>',
        '<xacro:if value="0"><xacro:include filename="never"/></xacro:if>',
      ),
      '/ros/b/x': xacro('<a b="${load_yaml(\'y\')}"/>'),
      '/ros/b/y': '5',
    };
    const asked: string[] = [];
    const server = createServer(({ url }, response) => {
      asked.push(url!);
      response.writeHead(files[url!] ? 200 : 404).end(files[url!]);
    });
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close().closeAllConnections());
    const packages = `http://127.0.0.1:${(server.address() as any).port}/ros`;
    expect(await expandXacro('package://a/urdf/main', { packages })).toEqual({
      urdf: expect.stringMatching(/(<a b="5"\/>\s*){2}/),
      files: ['package://a/urdf/main', 'package://b/x', 'package://b/y'],
    });
    expect(asked).toEqual(Object.keys(files));
    await expect(expandXacro(`${packages}/absent`)).rejects.toMatchObject({
      code: 'load-failed',
      message: expect.stringContaining('404'),
    });
    await expect(expandXacro('package://a/urdf/main')).rejects.toThrow('"packages"');
  });

  test('a signal stops it, and the loads under way', async () => {
    const controller = new AbortController();
    let loading: AbortSignal | undefined;
    const loadAsset = (_: string, signal: AbortSignal) => {
      loading = signal;
      setTimeout(() => controller.abort(new Error('enough')));
      return new Promise<never>(() => {});
    };
    await expect(expandXacro('main', { loadAsset, signal: controller.signal })).rejects.toThrow(/^enough$/);
    expect(loading!.aborted).toBe(true);
  });

  test('expansions at the same time share nothing', async () => {
    const text = `<xacro:arg name="n" default="0"/>${INCLUDE}`;
    const files = { leg: xacro('$(arg n)') };
    const givens = [{ args: { n: 1 } }, { limits: { steps: 10 } }, {}];
    const results = givens.map((given) => expanded(text, { files, ...given }).catch(({ code }) => code));
    expect(await Promise.all(results)).toEqual(['1', 'limit-exceeded', '0']);
  });
});

describe('limits', () => {
  // With a sixth of the steps this is quick. `npm run test:limits` has the default ones, and takes the time.
  test.each(Object.entries(RUNAWAY_XACRO as Record<string, any>))(
    'refuses: %s',
    async (_, [words, filesOf]) => {
      const limits = words === 'limits.steps' ? { steps: 500_000 } : {};
      await expect(expandXacro('main', { loadAsset: loaderOf(filesOf()), limits })).rejects.toMatchObject({
        code: 'limit-exceeded',
        message: expect.stringContaining(words),
      });
    },
  );

  test('a raised depth allows a longer recursion than the call stack would', async () => {
    const body =
      '<xacro:if value="${n}"><xacro:m n="${n - 1}"/></xacro:if><xacro:unless value="${n}">end</xacro:unless>';
    const text = `${macro('m', 'n', body)}<xacro:m n="6000"/>`;
    expect(await expanded(text, { limits: { depth: 20_000, steps: 1e8 } })).toBe('end');
    expect((await errorOf(text)).message.split('\n')).toHaveLength(15);
  });
});
