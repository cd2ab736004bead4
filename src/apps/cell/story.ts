import type { Manager } from './Manager.js';

/** Says in words what the story is acting out. */
export const STORY_TOPIC = '/demo/story';

const LOOP_SECONDS = 24;
/** By the second of the loop at which each begins. */
const CAPTIONS = new Map([
  [0, 'A simulated cell: its robots publish their URDFs, and the twins follow.'],
  [2, 'A second arm starts. Tags in its URDF pin live values and a plot to its links.'],
  [8, "The first arm's URDF swaps its gripper for suction cups. Only the tool's links are rebuilt."],
  [14, 'The second arm stops, and its twin goes.'],
  [16, "A new tag in the first arm's URDF shows its task."],
  [20, 'The gripper is back, and the arm never stopped moving.'],
]);

const tag = (kind: string, attributes: string, link: string, xyz = '0 0 0'): string =>
  `  <${kind} ${attributes}><parent link="${link}"/><origin xyz="${xyz}"/></${kind}>\n`;

const FORCE = tag(
  'tooltip',
  'name="force" label="Tool force" topic="/wrench" field="wrench.force" unit="N"',
  'flange',
);
const HEAT = tag(
  'tooltip',
  'name="heat" label="Shoulder" topic="/motor_temp" unit="°C" min="35" max="45"',
  'shoulder',
  '0 -0.1 0.085',
);
const LOAD = tag(
  'tooltip',
  'name="load" label="Joint load" topic="/img/joint_load"',
  'upper_arm',
  '0 0.13 0.42',
);
const TASK = tag('tooltip', 'name="task" label="Task" topic="/task"', 'upper_arm', '0 0.13 0.42');

/** What happens in the cell by itself: robots and tags come and go, and a tool is swapped. Called each second. */
export function createStory(manager: Manager, tell?: (caption: string) => void): () => void {
  let second = 0;
  let firstArm = -1;
  let secondArm = -1;
  const start = (name: string): number => Number(manager.start(name)?.inst.inst_id ?? -1);
  const describe = (id: number, name: string, ...tags: string[]): void => {
    const urdf = manager.components.get(name)?.urdf_stat;
    if (urdf) manager.setUrdf(id, urdf.replace('</robot>', `${tags.join('')}</robot>`));
  };

  return () => {
    if (second === 0) firstArm = start('Arm with gripper');
    if (second === 4) {
      const rover = start('Rover');
      describe(
        rover,
        'Rover',
        tag('laser_scan', `name="scan" topic="/instance_${rover}/scan"`, 'chassis', '0.2 0 0.31'),
      );
    }
    const inLoop = second++ % LOOP_SECONDS;
    if (CAPTIONS.has(inLoop)) tell?.(CAPTIONS.get(inLoop)!);
    if (inLoop === 1) describe(firstArm, 'Arm with gripper', FORCE);
    if (inLoop === 2) secondArm = start('Arm with gripper');
    if (inLoop === 3) describe(secondArm, 'Arm with gripper', HEAT);
    if (inLoop === 6) describe(secondArm, 'Arm with gripper', HEAT, LOAD);
    if (inLoop === 8) describe(firstArm, 'Arm with suction cups', FORCE);
    if (inLoop === 14) manager.instances.delete(secondArm);
    if (inLoop === 16) describe(firstArm, 'Arm with suction cups', FORCE, TASK);
    if (inLoop === 20) describe(firstArm, 'Arm with gripper', FORCE);
  };
}
