import type { HydroEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { hydroEvent } from '../event.ts';
import { isExplaining } from '../explain.ts';
import type { Protocol } from '../protocol.ts';
import { parseAddressOrAssetCode } from './address.ts';
import { backfill } from './backfill.ts';
import { decodeBody, uplinkAt, wholeBody } from './decode.ts';
import { Sl651Device } from './device.ts';
import { frameSizeAt, SL651_FRAMING, STRAY_START_MARK } from './framing.ts';
import { Sl651Link, type Standard } from './link.ts';
import { COMMANDS, PROFILES } from './profiles.ts';
import { readRoutineReport } from './routine-report.ts';
import { password, type Settings, settings } from './settings.ts';

const SL651: Standard<Settings> = {
  read: (bytes) => SL651_FRAMING.read(bytes),
  dialectOf: ({ profile }) => PROFILES[profile].dialect,

  decode({ bytes, station }, { settings }, event) {
    const { dialect } = PROFILES[settings.profile];
    if (!isExplaining() && readRoutineReport(bytes, dialect, settings, event)) return;

    const first = uplinkAt(SL651_FRAMING, bytes, 0, station);
    decodeBody(first, wholeBody(SL651_FRAMING, first, bytes, dialect), dialect, settings, event);
  },
};

export const sl651: Protocol<Settings, HydroEvent> = {
  name: 'sl651',
  title: 'SL 651-2014, hydrological monitoring (水文监测数据通信规约)',
  port: 5651,
  transports: ['tcp', 'udp'],
  bindings: {
    senderOf(payload) {
      const size = frameSizeAt(payload, 0);
      const isWhole = size > 0 && size <= payload.length;
      return isWhole ? SL651_FRAMING.read(payload.subarray(0, size)).station : undefined;
    },
  },
  settings,
  secrets: z.strictObject({ password: password.optional() }),
  commands: COMMANDS,

  parseStation: parseAddressOrAssetCode,
  frameFormat: ({ modemBytes }) => ({
    protocol: 'sl651',
    fillers: [STRAY_START_MARK, ...modemBytes],
    sizeAt: frameSizeAt,
    check: (bytes, start, size) => SL651_FRAMING.check(bytes, start, size),
  }),
  createLink: (peer) => new Sl651Link(peer, SL651),
  createEvent: hydroEvent,
  decode: SL651.decode,
  backfill: (gaps, { profile }) => backfill(gaps, PROFILES[profile].dialect.commands),
  createDevice(options) {
    const { dialect, createModel } = PROFILES[options.settings.profile];
    const wire = { carrier: SL651_FRAMING, read: (bytes: Buffer) => SL651_FRAMING.read(bytes) };
    return new Sl651Device(options, dialect, createModel(), wire);
  },
};
