import { Ros, Topic } from 'roslib';
import { RosConnector } from 'urdf-sync/ros';

const { ros } = new RosConnector(new Ros());
new Topic({ ros, name: '/chatter', messageType: 'std_msgs/String' });
