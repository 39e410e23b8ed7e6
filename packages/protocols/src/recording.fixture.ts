import { formatTime, parseTime, SECOND } from '@thalweg/schemas';
import { Conversation } from './conversation.ts';
import { decodeMessage } from './decode.ts';
import { readingsOf } from './event.ts';
import type { Protocol } from './protocol.ts';

export const bytes = (hex: string) => Buffer.from(hex.replace(/\s/g, ''), 'hex');
export const hex = (buffer: Buffer) => buffer.toString('hex').toUpperCase();
export const at = (iso: string) => parseTime(iso) as number;

export const SITE = {
  stageM: () => 3.25,
  rainTotalMm: (time) => (Math.floor(time / 3e8) % 10_000) / 10,
  batteryV: () => 12.5,
  volumeM3: (time) => (Math.floor(time / 3e8) % 10_000_000) / 1000,
};

export function profileOf(protocol: Protocol, { settings = {}, secrets = {}, sensors = [] } = {}) {
  return { registered: true, settings: protocol.settings.parse(settings), secrets, sensors };
}

/** A conversation whose peer only writes down what it is told, with a clock that tests move. */
export function converse(protocol: Protocol, { now = '2026-07-01T00:00:10Z', ...station } = {}) {
  const profile = profileOf(protocol, station);
  const talk = {
    now: at(now),
    /** The names of the peer's methods that were called, in order. */
    calls: [],
    published: [],
    rejected: [],
    counted: [],
    sent: [],
    outcomes: [],
    requested: [],
    rotated: [],
    routes: [],
    notes: {},
    listening: undefined,
    timer: undefined,
    hasCommands: false,
    hasRoom: true,
    refusal: undefined,

    push(...chunks: Buffer[]) {
      for (const chunk of chunks) talk.conversation.push(chunk, talk.now);
      return talk;
    },
    deliver(station: string, name: string, args = {}) {
      talk.conversation.link.deliver({ id: 'command', station, name, arguments: args }, talk.now);
      return talk;
    },
    wait(seconds: number) {
      const until = talk.now + seconds * SECOND;
      while (talk.timer <= until) {
        [talk.now, talk.timer] = [talk.timer, undefined];
        talk.conversation.link.wake(talk.now);
      }
      talk.now = until;
      return talk;
    },
    end() {
      talk.conversation.end(talk.now);
      return talk;
    },
  };

  const noting = (call, list, entry) => {
    talk.calls.push(call);
    list.push(entry);
  };
  talk.conversation = new Conversation(protocol, protocol.frameFormat(profile.settings), {
    answerable: true,
    settings: profile.settings,
    admit: () => talk.refusal ?? profile,
    publish: (message) => noting('publish', talk.published, message),
    reject: (fault, input) => noting('reject', talk.rejected, { ...input, error: fault.message }),
    count: (kind) => talk.counted.push(kind),
    hold: (size) => size === 0 || talk.hasRoom,
    send: (frame, route) => {
      noting('send', talk.sent, frame);
      talk.routes.push(route);
    },
    close: () => talk.calls.push('close'),
    random: (size) => Buffer.from(Array.from({ length: size }, (_, index) => index + 1)),
    note: (_, name, value) => {
      talk.calls.push('note');
      talk.notes[name] = value;
    },
    recall: (_, name) => talk.notes[name],
    wakeAt: (time) => Object.assign(talk, { timer: time }),
    hasCommands: () => talk.hasCommands,
    listening: (station, from, until) =>
      Object.assign(talk, { listening: { station, from, until } }),
    settle: (_, outcome) => noting('settle', talk.outcomes, outcome),
    request: (_, name) => noting('request', talk.requested, name),
    rotate: (_, secrets) => noting('rotate', talk.rotated, secrets),
  });
  return talk;
}

/** Decodes what a link published. Readings have their times as ISO text. */
export function decodeReceived(
  protocol: Protocol,
  received,
  { now = '2026-07-01T00:00:10Z', ...station } = {},
) {
  const origin = { listener: protocol.name, transport: 'tcp', peer: '127.0.0.1:1' };
  const names = { protocol: protocol.name, network: protocol.name };
  const message = {
    id: crypto.randomUUID(),
    ...names,
    ...origin,
    ...received,
    route: received.route ?? '',
    received_at: at(now),
  };

  const profile = profileOf(protocol, station);
  const { event, fault } = decodeMessage(protocol, message, () => profile);
  const readings = readingsOf(event).map((reading) => ({
    ...reading,
    time: formatTime(reading.time),
  }));
  return { event, readings, error: fault?.message };
}

/** Takes the frames of one message through framer, link and decoder. */
export function decodeFrames(protocol: Protocol, frames: Buffer[], options = {}) {
  const { published, rejected } = converse(protocol, options)
    .push(...frames)
    .end();
  if (published.length !== 1)
    throw new Error(`Not one message: ${rejected.map(({ error }) => error)}`);
  return decodeReceived(protocol, published[0], options);
}
