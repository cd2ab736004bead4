import { build, edit } from './editing.js';
import { growth } from './growth.js';
import { headset } from './headset.js';
import { decode, stall } from './loading.js';
import { counts, joints, state } from './many.js';
import { checkNoErrors } from './sides.js';
import { xacro } from './xacro.js';

const MEASUREMENTS: Record<string, (input: any) => Promise<unknown>> = {
  ...{ edit, build, decode, stall, joints, state, counts, growth, headset, xacro },
};

async function measure(name: string, { files, ...input }: any) {
  const texts = await Promise.all(files.map(async (file: string) => (await fetch(`/${file}`)).text()));
  const result = await MEASUREMENTS[name]({ texts, ...input });
  checkNoErrors();
  return result;
}

Object.assign(window, { measure });

// A page that nothing watches gets its task in its address, and posts the answer.
if (location.hash) {
  const [name, input] = JSON.parse(decodeURIComponent(location.hash.slice(1)));
  void measure(name, input)
    .then(
      (result) => ({ result }),
      (error) => ({ error: String(error) }),
    )
    .then((answer) => fetch('/result', { method: 'POST', body: JSON.stringify(answer) }));
}
