import { ACK } from './packet.ts';

/** 4.3.2. */
const SENDS_OF_A_PACKET = 5;

/**
 * The sender's side of 4.3 and 4.5: one packet at a time, and the next only after ACK. Nothing
 * counts as delivered before the last one is acknowledged.
 */
export class Sending {
  private acknowledged = 0;
  private sends = 1;

  constructor(private readonly packets: readonly Buffer[]) {}

  /** The packet to send now. */
  get packet(): Buffer {
    return this.packets[this.acknowledged] as Buffer;
  }

  /** Takes the receiver's reply. Whatever is not ACK is taken as NAK. */
  take(reply: Buffer): 'send' | 'delivered' | 'refused' {
    if (!reply.equals(ACK)) return this.sends++ < SENDS_OF_A_PACKET ? 'send' : 'refused';

    this.sends = 1;
    return ++this.acknowledged < this.packets.length ? 'send' : 'delivered';
  }
}
