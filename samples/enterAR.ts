import * as THREE from 'three';

interface Listeners {
  changed(isInRoom: boolean): void;
  /** A pinch or a pull of the trigger. */
  selected(ray: THREE.Ray): void;
}

/** Some versions of HoloLens's browser have only VR, in which black is see-through all the same. */
const MODES = ['immersive-ar', 'immersive-vr'] as const;

/** Shows the page's button if there is a headset, and starts and ends sessions with it. */
export async function offerAR({ xr }: THREE.WebGLRenderer, listeners: Listeners): Promise<void> {
  const button = document.querySelector('button')!;
  const answers = await Promise.all(MODES.map(async (mode) => navigator.xr?.isSessionSupported(mode)));
  const modes = MODES.filter((_, index) => answers[index]);
  button.hidden = modes.length === 0;
  xr.enabled = true;
  xr.setReferenceSpaceType('local');

  const enter = async ([mode, ...others]: readonly XRSessionMode[]): Promise<XRSession> =>
    navigator.xr!.requestSession(mode, { optionalFeatures: ['hand-tracking'] }).catch((error: unknown) => {
      if (others.length === 0) throw error;
      return enter(others);
    });
  button.onclick = async () => (xr.isPresenting ? xr.getSession()?.end() : xr.setSession(await enter(modes)));
  for (const type of ['sessionstart', 'sessionend'] as const) {
    xr.addEventListener(type, () => {
      button.textContent = type === 'sessionstart' ? 'Exit AR' : 'Enter AR';
      listeners.changed(type === 'sessionstart');
    });
  }
  for (const hand of [xr.getController(0), xr.getController(1)]) {
    hand.addEventListener('select', () => listeners.selected(new THREE.Ray().applyMatrix4(hand.matrix)));
  }
}
