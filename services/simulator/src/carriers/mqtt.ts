import { mqttBindingOf, routeFor } from '@thalweg/protocols';
import { addressText } from '@thalweg/runtime';
import type { Carrier } from './carrier.ts';
import { hear, keyOf, noteAcknowledged, routeOf } from './messages.ts';

/** To the edge's own broker, or to any other. */
export const mqtt: Carrier = async (target, caller) => {
  const { connectAsync } = await import('mqtt');
  const { uplinks, downlinks, qos = 1 } = mqttBindingOf(caller.protocol);
  const { station } = caller;

  const login = { clientId: station, username: station, password: keyOf(caller) };
  const client = await connectAsync(
    `mqtt://${addressText(target)}`,
    { ...login, reconnectPeriod: 0 },
    false,
  );
  client.on('error', () => {}).on('close', () => caller.lost());

  // A command that waited may come before the station has its line.
  client.on('message', (topic, payload) => setImmediate(() => hear(caller, payload, topic)));
  await client.subscribeAsync(
    downlinks.map((template) => routeFor(template, station)),
    { qos },
  );

  let unacknowledged = 0;
  return {
    send(frame) {
      // It stands for a GET, which a subscriber has no need of.
      if (frame.length === 0) return;
      const topic = routeOf(caller, frame, 'mqtt', uplinks[0]);
      unacknowledged++;
      client.publish(topic, frame, { qos: 1 }, (error) => {
        if (!error && --unacknowledged === 0) noteAcknowledged(caller);
      });
    },
    close: () => client.end(!client.connected || unacknowledged > 0),
  };
};
