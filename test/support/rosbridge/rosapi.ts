import type { Graph, Service } from './Graph.js';
import { toStamp } from './messages.js';
import { passes } from './options.js';

/** Humble's rosapi waits this long for a node that is not there, and answers nobody meanwhile. */
const NODE_WAIT_MS = 5000;

/** The services of the rosapi node, by their last name. */
export function rosapiServices(graph: Graph): Map<string, Service> {
  const { version, options, clock, params, timers } = graph;
  const defaultField = version === 'ros1' ? 'default' : 'default_value';
  let busyUntilMs = 0;

  const topics = () =>
    [...graph.types()].filter(([topic]) => passes(options.topicsGlob, topic) && !topic.includes('/_'));
  const listedTopics = () =>
    topics().filter(([name]) => [...graph.writers, ...graph.readers].some(({ topic }) => topic === name));
  const nodes = (endpoints: Iterable<{ topic: string; ofBridge?: boolean }>, topic: string) =>
    [...endpoints]
      .filter((endpoint) => endpoint.topic === topic && passes(options.topicsGlob, topic))
      .map(({ ofBridge }, index) =>
        ofBridge ? `${options.namespace}/rosbridge_websocket` : `/node_${index}`,
      );

  function getParam({ name = '', [defaultField]: fallback = '' }: any) {
    if (version === 'ros1') {
      const key = name.startsWith('/') ? name : `${options.namespace}/${name}`;
      if (!passes(options.paramsGlob, name)) return { value: '' };
      return { value: params.has(key) ? JSON.stringify(params.get(key)) : fallback || 'null' };
    }
    const parts = name.replace(/^\/?/, '/').split(':');
    const [node, parameter] = parts;
    const failure = (reason: string) => ({
      value: fallback || '""',
      ...(version === 'jazzy' && { successful: false, reason }),
    });
    if (parts.length !== 2)
      return version === 'humble'
        ? { value: '' }
        : failure("cannot access local variable 'node_name' where it is not associated with a value");
    if (!passes(options.paramsGlob, parameter)) {
      // Humble's rosapi puts None into the reply's string, and dies of it.
      if (version === 'humble') return void (options.rosapi = 'absent');
      return failure(`Parameter ${parameter} does not match any of the glob strings`);
    }
    if (![...params.keys()].some((key) => key.startsWith(`${node}:`))) {
      if (version === 'humble') busyUntilMs = Math.max(busyUntilMs, timers.now()) + NODE_WAIT_MS;
      return failure(`Service ${node}/get_parameters is not available`);
    }
    const key = parts.join(':');
    if (!params.has(key)) return failure(`Parameter ${parameter} not found`);
    return {
      value: JSON.stringify(params.get(key)),
      ...(version === 'jazzy' && { successful: true, reason: '' }),
    };
  }

  const table: Record<string, [fields: string[], answer: (args: any) => object | undefined]> = {
    // ROS 2's rosapi reads a clock that is attached to no node, so it never gives simulated time.
    get_time: [[], () => ({ time: toStamp(version, version === 'ros1' ? clock.now() : clock.wall()) })],
    topics: [
      [],
      () => ({ topics: listedTopics().map(([name]) => name), types: listedTopics().map(([, type]) => type) }),
    ],
    topic_type: [['topic'], ({ topic }) => ({ type: new Map(topics()).get(topic) ?? '' })],
    topics_for_type: [
      ['type'],
      (args) => ({ topics: topics().flatMap(([topic, type]) => (type === args.type ? [topic] : [])) }),
    ],
    publishers: [['topic'], ({ topic }) => ({ publishers: nodes(graph.writers, topic) })],
    subscribers: [['topic'], ({ topic }) => ({ subscribers: nodes(graph.readers, topic) })],
    services: [
      [],
      () => ({
        services: [
          ...graph.services.keys(),
          ...Object.keys(table).map((name) => `${options.rosapiName}/${name}`),
        ].filter((name) => passes(options.servicesGlob, name) && !name.includes('/_')),
      }),
    ],
    // A node has parameters, which is all that the graph knows of nodes.
    nodes: [
      [],
      () => ({
        nodes: [
          ...new Set([...params.keys()].filter((key) => key.includes(':')).map((key) => key.split(':')[0])),
        ],
      }),
    ],
    has_param: [
      ['name'],
      ({ name }) => ({ exists: params.has(name) && passes(options.paramsGlob, name.split(':').at(-1)) }),
    ],
    get_param: [['name', defaultField], getParam],
    get_param_names: [
      [],
      () => ({ names: [...params.keys()].filter((name) => passes(options.paramsGlob, name)) }),
    ],
    ...(version !== 'ros1' && { get_ros_version: [[], () => ({ version: 2, distro: version })] }),
  };

  return new Map(
    Object.entries(table).map(([name, [fields, answer]]): [string, Service] => [
      name,
      (args, reply) => {
        const unknown = Object.keys(args).find((field) => !fields.includes(field));
        const title = name.replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase());
        const type = version === 'ros1' ? `rosapi/${title}Request` : `rosapi_msgs/${title}_Request`;
        if (unknown) throw new Error(`Message type ${type} does not have a field ${unknown}`);
        if (options.rosapi === 'hung') return;
        const values = answer(args);
        if (values) timers.after(busyUntilMs && busyUntilMs - timers.now(), () => reply(values));
      },
    ]),
  );
}
