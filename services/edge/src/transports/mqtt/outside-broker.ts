import { readFileSync } from 'node:fs';
import { connect, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { messageOf, UsageError, within } from '@thalweg/runtime';
import { MqttClient } from 'mqtt';
import type { Reception } from '../../reception.ts';
import type { BrokerLogin } from './broker-login.ts';
import { Valve } from './valve.ts';

const RECONNECT_MS = 1000;
const STOP_WAIT_MS = 2000;

/**
 * A client with a lasting session, whose acknowledgements wait until the outbox is durable.
 *
 * The library acknowledges each message before it reads the next. Holding back its writes, not
 * its reading, lets a whole batch become durable at once.
 */
export function connectToBroker(reception: Reception, login: BrokerLogin): MqttClient {
  const { listener, core } = reception;
  const url = new URL(login.url);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const servername = isIP(host) ? undefined : host;
  const ca = readAuthority(reception, login.caFile);

  function dial(): Valve {
    const socket =
      url.protocol === 'mqtts:'
        ? connectTls({ host, port: Number(url.port || 8883), ca, servername })
        : connect({ host, port: Number(url.port || 1883) });
    return new Valve(socket.setNoDelay(), { release: (write) => core.outbox.afterDurable(write) });
  }

  return new MqttClient(dial, {
    clientId: login.clientId ?? `thalweg-${core.edgeId}-${listener.name}`,
    username: login.username,
    password: login.password,
    clean: false,
    resubscribe: false,
    reconnectPeriod: RECONNECT_MS,
    reconnectOnConnackError: true,
  });
}

export async function leaveBroker(client: MqttClient): Promise<void> {
  const ending = client.endAsync(!client.connected);
  await within(STOP_WAIT_MS, 'leaving', ending).catch(() => client.stream.destroy());
}

function readAuthority({ setting, transport }: Reception, caFile?: string): Buffer | undefined {
  try {
    return caFile === undefined ? undefined : readFileSync(caFile);
  } catch (error) {
    throw new UsageError(`${setting}.${transport}.caFile: ${messageOf(error)}`);
  }
}
