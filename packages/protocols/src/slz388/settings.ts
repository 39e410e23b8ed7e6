import { z } from 'zod';
import { callSetting } from '../polling.ts';
import { listOf, sharedSettings } from '../settings.ts';

export const address = z.ipv4('expected an IPv4 address, such as 192.0.2.1');

export const settings = sharedSettings.extend({
  senders: listOf(address)
    .default([])
    .describe('The address list: what a packet may give as its sender. Empty, any. Per listener.'),
  address: address
    .default('127.0.0.1')
    .describe('What this centre gives as its address in commands. Per listener.'),
  call: callSetting,
  replyWaitS: z.coerce
    .number()
    .positive()
    .default(60)
    .describe('How long to wait for the next packet, or for a reply. Per listener.'),
});

export type Settings = z.output<typeof settings>;
