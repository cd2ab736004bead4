import type { Scene } from '@babylonjs/core/scene.js';
import type { RobotLink } from '../types.js';
import { element, setText } from '../ui/dom.js';
import { projectorOf } from './onScreen.js';

const MAX_LABELS = 150;
const LINE_PX = 16;
const LETTER_PX = 6.5;
/** A label that would have to move farther than this from its link, to be clear of others, is left out. */
const MAX_LINES_DOWN = 4;

/** Writes each link's name beside its axes. It moves the labels in every frame, and so without Preact. The viewer has one. */
export class FrameLabels {
  constructor(
    private readonly scene: Scene,
    private readonly layer: HTMLElement,
    private readonly links: () => readonly RobotLink[],
  ) {
    scene.onAfterRenderObservable.add(() => this.place());
  }

  private place(): void {
    const { layer } = this;
    const links = this.links().slice(0, MAX_LABELS);
    while (layer.children.length > links.length) layer.lastChild!.remove();
    if (links.length === 0) return;
    const project = projectorOf(this.scene);
    const taken: { x: number; y: number; end: number }[] = [];
    links.forEach(({ robot, link }, index) => {
      const label = (layer.children[index] ?? layer.appendChild(element('span'))) as HTMLElement;
      const { x, y, z } = project(robot.links.get(link)!.getAbsolutePosition());
      const end = x + LETTER_PX * link.length;
      const top = Array.from({ length: MAX_LINES_DOWN + 1 }, (_, lines) => y + lines * LINE_PX).find(
        (tried) =>
          taken.every(
            (other) => Math.abs(other.y - tried) >= LINE_PX - 0.5 || other.x > end || other.end < x,
          ),
      );
      label.hidden = top === undefined || z < 0 || z > 1;
      if (top === undefined || label.hidden) return;
      taken.push({ x, y: top, end });
      setText(label, link);
      label.style.transform = `translate(${Math.round(x)}px, ${Math.round(top)}px)`;
    });
  }
}
