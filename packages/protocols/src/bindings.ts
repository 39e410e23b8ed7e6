/** What a transport with topics or paths knows of a message, beside its bytes. */
export interface Envelope {
  /** `mqtt`, `mqttClient`, `http` or `coap`. */
  transport: string;
  /** The MQTT topic, or the HTTP or CoAP path. */
  route: string;
  /** The sender, where its login or the route names one. The transport has let it speak so. */
  station?: string;
}

/**
 * Topics or paths, level by level. `{station}` stands for a station's address, `+` for any one
 * level, and a last `#` for any number of levels, or none.
 */
export type RouteTemplate = string;

/**
 * How a protocol uses the transports that have topics or paths. Every part has a default.
 *
 * Those transports keep one link for each station, whichever connection or request brings its
 * messages. What the link sends goes to the station's MQTT subscription, or into the response to
 * its request.
 */
export interface Bindings {
  /**
   * - `frames`, the default: a payload holds frames, and is cut and checked as a datagram is.
   * - `whole`: a payload reaches `Link.receive` as it is, unchecked, and may be empty.
   */
  payload?: 'frames' | 'whole';
  /**
   * Name of the station's secret that is its MQTT password, and its key in HTTP and CoAP.
   * Nobody without it may speak for a station that has one. By default stations have none.
   */
  keySecret?: string;
  /** What tells a station that its report is stored. By default, the link's answer does. */
  confirmedBy?: 'link' | 'transport';
  /** The station that a payload names. It finds the link where neither login nor route does. */
  senderOf?(payload: Buffer): string | undefined;
  /** The id that a command and its reply share. It finds the link of a reply with no sender. */
  exchangeOf?(payload: Buffer): string | undefined;

  mqtt?: MqttBinding;
  http?: HttpBinding;
  coap?: CoapBinding;
}

/** By default a station publishes to `PROTOCOL/{station}/up` and hears `PROTOCOL/{station}/down`. */
export interface MqttBinding {
  /** Where a station may publish. */
  uplinks: readonly RouteTemplate[];
  /** What it may subscribe to. Each names `{station}`. */
  downlinks: readonly RouteTemplate[];
  /** Where `Peer.send` publishes when it is given no route. It has no wildcard. */
  replyTo?: RouteTemplate;
  /** Of downlinks. The default is 1. */
  qos?: 0 | 1 | 2;
}

/** By default a station may POST or PUT to any path, and GET none. */
export interface RequestBinding {
  /** Where a station may POST or PUT. */
  uplinks?: readonly RouteTemplate[];
  /** What it may GET. The link receives an empty payload, and what it sends is the response. */
  fetches?: readonly RouteTemplate[];
}

export interface HttpBinding extends RequestBinding {
  registration?: Registration;
}

export interface CoapBinding extends RequestBinding {
  login?: TokenLogin;
}

/** A POST by which a device enters the registry and gets its key. */
export interface Registration {
  path: string;
  /** Throws a `Fault` if the request is none. */
  read(request: {
    query: URLSearchParams;
    headers: Readonly<Record<string, string | string[] | undefined>>;
    body: Buffer;
  }): Applicant;
  /** The JSON of the response. */
  answer(station: string, key: string): unknown;
}

export interface Applicant {
  station: string;
  name: string;
  /** Both must be the listener's. */
  code: string;
  appKey: string;
}

/** A POST that trades a station's key for a token, which later requests bear as their CoAP token. */
export interface TokenLogin {
  path: string;
  /** Throws a `Fault` if the payload is no login. */
  read(payload: Buffer): { station: string; key: string };
  /** The JSON of the response. */
  answer(token: string): unknown;
}
