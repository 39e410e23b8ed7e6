import { type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { hydroEvent } from '../event.ts';
import { Fault } from '../fault.ts';
import type { Command, Outcome, Peer, Received, StationProfile } from '../protocol.ts';
import { commandTopic, firmwareTopic, Path } from './bindings.ts';
import { buildCommandText, type CommandText } from './command-text.ts';
import { COMMANDS, type Downlink, UPGRADE } from './commands.ts';
import { decode } from './decode.ts';
import { firmwarePackets, md5Of, packetSizeFor } from './firmware.ts';
import type { Settings } from './settings.ts';

/** As the 32 hex digits that platforms in the field use. */
const MSGID_BYTES = 16;

interface Open {
  command: Command;
  downlink: Downlink;
  profile: StationProfile<Settings>;
  msgid: string;
  waitS: number;
  deadline: Micros;
  /** Of an upgrade. */
  image: Buffer | undefined;
}

/** 8.6: commands that are on their way, one to a device, and the replies that settle them. */
export class Exchanges {
  private readonly open = new Map<string, Open>();

  constructor(private readonly peer: Peer<Settings>) {}

  get deadline(): Micros {
    return Math.min(...[...this.open.values()].map(({ deadline }) => deadline));
  }

  start(command: Command, profile: StationProfile<Settings>, now: Micros): void {
    const image = command.name === UPGRADE ? this.imageFor(command) : undefined;
    if (image instanceof Fault) {
      this.peer.settle(command, { state: 'failed', reason: image.reason });
      return;
    }

    const { settings, secrets } = profile;
    const downlink = COMMANDS[command.name] as Downlink;
    const msgid = this.peer.random(MSGID_BYTES).toString('hex');
    const name = downlink.wireName === 'getstate' ? settings.statusCommand : downlink.wireName;
    const text = buildCommandText(name, {
      ...downlink.parameters(command.arguments, settings),
      ...(image && { md5: md5Of(image), size: image.length }),
      apikey: secrets.apikey ?? secrets.key,
      msgid,
    });

    const waitS = image ? settings.upgradeWaitS : settings.answerWaitS;
    const deadline = now + waitS * SECOND;
    this.open.set(command.station, { command, downlink, profile, msgid, waitS, deadline, image });
    this.peer.send(text, commandTopic(command.station));
  }

  /** The device that was sent this id. A reply does not name its sender. */
  deviceAsked(msgid: string | undefined): string | undefined {
    return [...this.open.values()].find((open) => open.msgid === msgid)?.command.station;
  }

  noteReply(reply: CommandText, message: Received): void {
    const open = this.open.get(message.station);
    if (!open) return;

    if (open.image && reply.name === 'supportsize') {
      this.sendPackets(open, open.image, reply.parameters.get('range') ?? '');
      return;
    }

    // The replies of 8.6.8.3 and 8.6.10.3 have no id.
    const isItsId = !reply.msgid || reply.msgid === open.msgid;
    if (!isItsId || reply.name !== open.downlink.wireName) return;

    const outcome = outcomeOf(open, reply, message);
    if (outcome) this.settle(open, outcome);
  }

  /** 9.1.3.3.3: the device fetches the image whole, and the transport cuts it into blocks. */
  sendImage(device: string): void {
    const image = this.open.get(device)?.image;
    if (image) this.peer.send(image, Path.firmware);
  }

  wake(now: Micros): void {
    for (const open of this.open.values()) {
      if (open.deadline <= now) this.giveUp(open, `no answer within ${open.waitS} s`);
    }
  }

  end(): void {
    for (const open of this.open.values()) this.giveUp(open, 'the link closed before an answer');
  }

  private imageFor(command: Command): Buffer | Fault {
    return (
      this.peer.firmware?.(String(command.arguments.file)) ??
      new Fault('geohazard.firmware', 'this transport cannot deliver firmware')
    );
  }

  /** 9.1.3.2.4. The transport sends each packet when the one before it has its PUBACK. */
  private sendPackets(open: Open, image: Buffer, range: string): void {
    const size = packetSizeFor(range, image.length);
    if (size instanceof Fault) {
      this.settle(open, { state: 'failed', reason: size.reason });
      return;
    }
    const topic = firmwareTopic(open.command.station);
    for (const packet of firmwarePackets(image, size)) this.peer.send(packet, topic);
  }

  private giveUp(open: Open, reason: string): void {
    this.settle(open, { state: open.downlink.effect === 'read' ? 'failed' : 'unknown', reason });
  }

  private settle({ command }: Open, outcome: Outcome): void {
    this.open.delete(command.station);
    this.peer.settle(command, outcome);
  }
}

/** None for text that says neither yes nor no to a change, such as a modem's echo of it. */
function outcomeOf(open: Open, reply: CommandText, message: Received): Outcome | undefined {
  const result = reply.parameters.get('result');
  if (result === 'fail') return { state: 'failed', reason: 'the device answered result=fail' };

  const isSuccess = result?.startsWith('succ');
  const hasData = [...reply.parameters.keys()].some((key) => key !== 'result');
  if (!isSuccess && !(open.downlink.effect === 'read' && hasData)) return undefined;

  const answer = answerOf(message, hydroEvent, (raw, event) => decode(raw, open.profile, event));
  // A reply states no time, and the stand-in for its arrival time would read as 1970.
  if (Array.isArray(answer.readings)) {
    answer.readings = answer.readings.map(({ time: _, ...reading }) => reading);
  }
  return { state: 'answered', answer: isSuccess ? { result, ...answer } : answer };
}
