import type { MqttBinding, RequestBinding, RouteTemplate } from './bindings.ts';
import type { Protocol } from './protocol.ts';

const STATION = '{station}';

/**
 * Ends the `transport` of a raw message that is one packet of several. The transport had to
 * acknowledge it, so it is kept; its readings come with the whole message.
 */
export const PART_SUFFIX = '-part';

export function mqttBindingOf({ name, bindings }: Protocol): MqttBinding {
  const down = `${name}/${STATION}/down`;
  return bindings?.mqtt ?? { uplinks: [`${name}/${STATION}/up`], downlinks: [down], replyTo: down };
}

export function requestBindingOf(
  { bindings }: Protocol,
  transport: 'http' | 'coap',
): Required<RequestBinding> {
  const { uplinks = ['#'], fetches = [] } = bindings?.[transport] ?? {};
  return { uplinks, fetches };
}

/** What a route has in the place of `{station}`, if the template has that. */
export interface RouteMatch {
  address?: string;
}

/** The first of the templates that a topic or path fits. A path's first slash does not count. */
export function matchRoute(
  templates: readonly RouteTemplate[],
  route: string,
): RouteMatch | undefined {
  const levels = levelsOf(route);
  for (const template of templates) {
    const wanted = levelsOf(template);
    const isOpenEnded = wanted.at(-1) === '#';
    const fixed = isOpenEnded ? wanted.slice(0, -1) : wanted;

    const isLongEnough = isOpenEnded
      ? levels.length >= fixed.length
      : levels.length === fixed.length;
    const fits = fixed.every((level, at) => [STATION, '+', levels[at]].includes(level));
    if (isLongEnough && fits) return { address: levels[fixed.indexOf(STATION)] };
  }
  return undefined;
}

/**
 * The level at which an MQTT filter names a station, if it can match any of the templates' topics.
 * It is `+` where the filter spans all stations.
 */
export function matchFilter(
  templates: readonly RouteTemplate[],
  filter: string,
): string | undefined {
  const levels = filter.split('/');
  for (const template of templates) {
    const wanted = template.split('/');
    if (!overlap(wanted, levels)) continue;

    const address = levels[wanted.indexOf(STATION)] ?? '#';
    return address === '#' ? '+' : address;
  }
  return undefined;
}

function overlap([wanted, ...template]: string[], [level, ...filter]: string[]): boolean {
  if (wanted === '#' || level === '#') return true;
  if (wanted === undefined || level === undefined) return wanted === level;
  return (level === '+' || [STATION, '+', level].includes(wanted)) && overlap(template, filter);
}

/** A station's own topic, path or filter. With `+` as the station, the filter for all. */
export function routeFor(template: RouteTemplate, station: string): string {
  return template.replace(STATION, () => station);
}

function levelsOf(route: string): string[] {
  return route.replace(/^\//, '').split('/');
}
