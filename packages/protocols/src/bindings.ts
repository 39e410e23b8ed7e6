/** What a transport with topics or paths knows of a message, beside its bytes. */
export interface Envelope {
  transport: string;
  /** The MQTT topic, or the HTTP or CoAP path. */
  route: string;
  /** The sender, where the transport has authenticated one. */
  station?: string;
}

/** How a protocol uses each transport that has topics or paths. */
export type Bindings = Readonly<Record<string, unknown>>;
