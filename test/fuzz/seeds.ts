/* Small good inputs that use as much of each format as they can. */
import * as meshes from '../support/meshes.js';
import { collision, joint, link, material, origin, robot, tooltip, visual } from '../support/urdf.js';

const INERTIAL = `<inertial>${origin('0 0 1')}<mass value="2"/><inertia ixx="1" ixy="0" ixz="0" iyy="1" iyz="0" izz="1"/></inertial>`;

export const URDFS = [
  `<?xml version="1.0" encoding="utf-8"?><!-- arm -->\n${robot(
    material('red', '1 0 0 1'),
    link('a', visual(undefined, material('red')), collision('<sphere radius="0.2"/>'), INERTIAL),
    link('b', visual('<cylinder radius="0.1" length="2"/>', origin('0 0 1', '0.1 0.2 3'))),
    link('c', visual('<mesh filename="package://pkg/m.stl" scale="1 -2 3"/>')),
    joint('ab', 'revolute', 'a', 'b', origin('1 2 3'), '<axis xyz="0 1 0"/><dynamics damping="1"/>'),
    joint('bc', 'prismatic', 'b', 'c', origin('2 0 1'), '<mimic joint="ab" multiplier="2" offset="0.5"/>'),
    tooltip('t', 'b', '0 0 2'),
    '<gazebo reference="a"><x y="1"><![CDATA[ <z> ]]>&amp;</x></gazebo>',
  )}`,
  robot(
    link('a'),
    link('b', visual('<capsule radius="1" length="2"/>', '<origin xyz="1 1 1" quat_xyzw="0 0 1 1"/>')),
    link('c', visual()),
    joint('ab', 'floating', 'a', 'b', origin('1 0 0')),
    joint('bc', 'planar', 'b', 'c', origin('1 0 0'), '<axis xyz="0 0 1"/>'),
  ).replace('name="r"', 'name="r" version="1.2"'),
];

const { collada, source, VERTEX_INPUT, instanceGeometry, colladaMaterial, diffuse, CORNERS } = meshes;
const NORMALS =
  '<input semantic="NORMAL" source="#normals" offset="1"/><input semantic="COLOR" source="#normals" offset="0"/>';

export const COLLADAS = [
  meshes.texturedCollada('skin%20a.png'),
  collada({
    asset: '<unit meter="0.01"/><up_axis>Y_UP</up_axis>',
    surfaces: `${source('normals', CORNERS)}
      <polylist count="2" material="skin">${VERTEX_INPUT}${NORMALS}<vcount>3 4</vcount><p>0 1 1 1 2 2 0 3 1 1 2 2 3 3</p></polylist>
      <tristrips count="1">${VERTEX_INPUT}<p>0 1 2 3</p></tristrips><trifans>${VERTEX_INPUT}<p>0 1 2 3</p></trifans>
      <polygons count="1">${VERTEX_INPUT}<p>0 1 3</p></polygons>`.replace(
      'stride=',
      'count="4" offset="0" stride=',
    ),
    libraries: `${colladaMaterial('own', `${diffuse('1 0 0 1')}<transparent opaque="A_ONE"><color>1 1 1 0.5</color></transparent><transparency><float>1</float></transparency>`)}
      <library_nodes><node id="part"><scale>1 -1 2</scale>${instanceGeometry({ skin: 'own' })}</node></library_nodes>`,
    nodes: `<node id="top"><matrix>1 0 0 1 0 1 0 2 0 0 1 3 0 0 0 1</matrix><instance_node url="#part"/>
      <node><translate>1 2 3</translate><rotate>0 0 1 90</rotate><instance_node url="#part"/></node></node>`,
  }),
];

export const OBJ = `mtllib a.mtl\n${meshes.OBJ_VERTICES}\nv 1 1 1 0.5 0.5 0.5\nvt 0 1\nvn 0 0 1\ns 1\nusemtl red
f 1/1/1 2/1/1 3/1/1\nf -1//1 -2//1 -3//1 -4//1\nusemtl skin\nf 1/1 2/1 3/1 4/1 5/1\n${meshes.objFaces()}\n`;
export const MTL = 'newmtl red\nKd 1 0 0\nd 0.5\nnewmtl skin\nKd 1 1 1\nTr 0.1\nmap_Kd -s 1 1 1 skin.png\n';

export const STATE = {
  data: [URDFS[1], 'empty', robot(link('a', visual()))].map((urdf, id) => ({
    inst: { inst_id: id, urdf_dyn: urdf, running: true },
    comp: { pretty_name: `Robot ${id}`, max_instances: 10 },
  })),
};

const header = { stamp: { secs: 1, nsecs: 2 }, frame_id: 'world' };
export const MESSAGES: Record<string, object> = {
  '/joint_states': { header, name: ['ab', 'bc'], position: [0.5, null], velocity: [1, 2], effort: [] },
  '/wrench': { header, wrench: { force: { x: 1, y: 2, z: 3 } }, data: [1, 2], text: 'fine' },
  '/tf': {
    transforms: [
      ['world', 'a'],
      ['a', 'b'],
    ].map(([parent, child]) => ({
      header: { ...header, frame_id: parent },
      child_frame_id: child,
      transform: { translation: { x: 1, y: 2, z: 3 }, rotation: { x: 0, y: 0, z: 0.6, w: 0.8 } },
    })),
  },
  '/scan': {
    header,
    angle_min: -1,
    angle_increment: 0.5,
    range_min: 0.1,
    range_max: 9,
    ranges: [1, null, 3],
  },
};
export const FIELDS = [
  'wrench.force.x, data[1]',
  'effort[ab] ab.velocity',
  'wrench/force',
  'ab;bc',
  'text',
  'position.0',
];

export const XACRO: Record<string, string> = {
  main: `<?xml version="1.0"?><robot name="r" xmlns:xacro="x"><!-- arm --><xacro:arg name="n" default="2"/>
    <xacro:property name="y" value="\${xacro.load_yaml('data')}"/><xacro:property name="size" default="\${$(arg n) / 4}"/>
    <xacro:property name="shape"><box size="1 2 3"/></xacro:property><xacro:include filename="p*t" ns="lib"/>
    <xacro:macro name="chain" params="i size:=^|1 *origin"><link name="l\${i}"><visual><xacro:insert_block name="origin"/>
      <geometry><xacro:insert_block name="shape"/></geometry></visual></link>
      <xacro:if value="\${i > 0}"><xacro:lib.fix a="l0" b="l1"/><xacro:chain i="\${i - 1}"><origin/></xacro:chain></xacro:if>
    </xacro:macro><xacro:call macro="chain" i="1"><origin xyz="0 0 \${size}"/></xacro:call>
    <xacro:element xacro:name="gazebo"><xacro:attribute name="a" value="$(optenv A b)"/>\${y} $(eval n*2)<![CDATA[<]]></xacro:element>
    </robot>`,
  part: `<robot xmlns:g="g"><xacro:macro name="fix" params="a b type:='fixed'"><xacro:property name="p" value="\${a}" scope="parent"/>
    <joint name="\${a}_\${b}" type="\${type}"><parent link="\${a}"/><child link="\${b}"/></joint></xacro:macro></robot>`,
  data: `base: &b {x: 1, y: -2.5e+3, on: yes}\nlimits:\n  <<: *b\n  max: !degrees 90\n  list: [0x1F, 010, 1:30, "a", ~]\nnotes:\n- |\n  text 1\n- 'b'\n`,
};

export const EXPRESSIONS = [
  '-2 ** 3 // 1.5 % 7 + (1 << 4 | 3) * round(2.5, 1) if 1 < 2 <= 3 else 0',
  '[x * 2 for x in range(1, 9, 2) if x not in (3, 4)][::-1][1:3] + sorted([3, 1], key=lambda v: -v)',
  "'%5.2f %s %03d' % (1.5, 'a b'.split(' ', 1), 7) + 'abc'.center(9).replace('b', 'x', 1).zfill(12)[2]",
  "'\\x7b0:>8,.3g\\x7d'.format(1234.5) + str(dict(a=1, b=[2.0]).get('b', 3)) + '-'.join(map(str, [1, 2]))",
  'max(atan2(1, 2), sqrt(4), log(8, 2), pow(2, 3), comb(5, 2), ldexp(1, 3), fsum([1, 0.5]), gamma(3), int(2.5))',
];
