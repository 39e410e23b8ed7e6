import type { CommandDesk } from '@thalweg/commands';
import type { Fault, FrameFormat, Peer, Received } from '@thalweg/protocols';
import { type Address, type Cell, counter, type Logger } from '@thalweg/runtime';
import type { Listener, StationEditor, StationRegistry } from '@thalweg/stations';
import type { Dispatcher } from './dispatcher.ts';
import type { EdgeSettings } from './limits.ts';
import type { Outbox } from './outbox.ts';
import { Session } from './session.ts';
import { Stamper } from './stamper.ts';
import type { Switchboard } from './switchboard.ts';
import type { Wire } from './transport.ts';

/** What all the listeners of an edge share. */
export interface Core {
  /** It stays the same across restarts. */
  edgeId: string;
  limits: EdgeSettings;
  logger: Logger;
  outbox: Outbox;
  switchboard: Switchboard;
  dispatcher: Dispatcher;
  registry: StationRegistry;
  editor: StationEditor;
  desk: CommandDesk;
  isStopping: boolean;
}

const inputs = counter('inputs', 'What listeners have received: messages, and each other kind.');
const rejects = counter('rejects', 'Input that a listener refused, with or without a dead letter.');

/** One transport of one listener: where its sessions begin. */
export class Reception {
  readonly format: FrameFormat;
  readonly stamper: Stamper;
  readonly logger: Logger;
  readonly limits: EdgeSettings;
  /** What to name in an error about its configuration. */
  readonly setting: string;
  private readonly counts = new Map<string, Cell>();

  constructor(
    readonly core: Core,
    readonly listener: Listener,
    readonly transport: string,
    /** Where to listen. */
    readonly address: Address,
  ) {
    this.format = listener.protocol.frameFormat(listener.settings);
    this.stamper = new Stamper(listener, transport);
    this.logger = core.logger.child({ listener: listener.name });
    this.limits = core.limits;
    this.setting = `listeners.${listener.name}`;
  }

  /** While it is, a transport that cannot pause its sender must drop or refuse what comes. */
  get isFull(): boolean {
    return this.core.outbox.isFull || this.core.isStopping;
  }

  /** Undefined past a limit. `wrap` lets a transport narrow what the link may do. */
  begin(wire: Wire, wrap?: (peer: Peer) => Peer): Session | undefined {
    if (!this.core.isStopping && this.core.switchboard.hasRoomFor(wire.host)) {
      return new Session(this, wire, wrap);
    }
    this.count('refused_connection');
    return undefined;
  }

  /** Writes a dead letter, unless its source has had its share. */
  reject(fault: Fault, input: Received, from: Pick<Wire, 'peer' | 'host'>): void {
    const isKept = this.core.switchboard.mayKeepLetter(from.host, input.station);
    this.count(isKept ? 'rejected' : 'rejected_unrecorded');
    rejects({ listener: this.listener.name, code: fault.code }).value++;
    if (isKept) this.core.outbox.put(this.stamper.letter(fault, input, from.peer));
  }

  count(kind: string): void {
    let cell = this.counts.get(kind);
    if (!cell) {
      cell = inputs({ listener: this.listener.name, transport: this.transport, kind });
      this.counts.set(kind, cell);
    }
    cell.value++;
  }
}
