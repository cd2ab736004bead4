// An ESLint rule. The compiler's `lib` keeps out later JavaScript, but its DOM types are always today's.
import { createRequire } from 'node:module';

const OLDEST_CHROMIUM = 109;
const { api, javascript } = createRequire(import.meta.url)('@mdn/browser-compat-data');

/** The first Chromium with a built-in, or undefined if MDN does not list it. */
export function firstChromiumWith(owner, member) {
  const feature = javascript.builtins[owner] ?? api[owner];
  const entry = member === undefined ? feature : (feature?.[member] ?? feature?.[`${member}_static`]);
  const statements = [entry?.__compat?.support.chrome ?? []]
    .flat()
    .filter(({ flags, prefix }) => !flags && !prefix);
  if (!entry?.__compat) return undefined;
  return Math.min(
    ...statements.map(({ version_added }) => parseInt(String(version_added).replace('≤', '')) || Infinity),
  );
}

export const isTooNew = (owner, member) => firstChromiumWith(owner, member) > OLDEST_CHROMIUM;

export const oldBrowser = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const services = context.sourceCode.parserServices;
    const isBuiltIn = (symbol) =>
      symbol?.declarations?.some((one) =>
        /\/(lib\.[\w.]+|@types\/.*)\.d\.ts$/.test(one.getSourceFile().fileName),
      );
    const report = (node, name) =>
      context.report({
        node,
        message: `${name} is not in Chromium ${OLDEST_CHROMIUM}, which HoloLens 2 has.`,
      });
    return {
      MemberExpression({ object, property, computed }) {
        const symbol = computed ? undefined : services.getSymbolAtLocation(property);
        if (!isBuiltIn(symbol)) return;
        const receiver = services.getTypeAtLocation(object).getNonNullableType().getSymbol()?.name;
        const owners = [object.name, receiver, ...symbol.declarations.map(({ parent }) => parent.name?.text)];
        const owner = owners
          .map((name) => name?.replace(/^Readonly|Constructor$|(?<=Iterator)Object$/g, ''))
          .find((name) => firstChromiumWith(name, property.name) !== undefined);
        if (owner && isTooNew(owner, property.name)) report(property, `${owner}.${property.name}`);
      },
      'NewExpression, CallExpression'({ callee }) {
        const { name } = callee;
        if (!name || !(isTooNew(name) || isTooNew(name, name) || isTooNew('Window', name))) return;
        if (isBuiltIn(services.getSymbolAtLocation(callee))) report(callee, name);
      },
    };
  },
};
