import type { Transport } from '../../transport.ts';
import { aep } from './aep.ts';
import { carrierKafka } from './kafka.ts';
import { carrierMqtt } from './mqtt.ts';
import { onenet } from './onenet.ts';

/** The ways in which a mobile carrier's IoT platform hands on what its meters send. */
export const CARRIER_TRANSPORTS: readonly Transport[] = [aep, onenet, carrierMqtt, carrierKafka];
