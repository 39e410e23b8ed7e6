// The page is named in the fragment, so that the API needs no route for each.
import { useEffect, useState } from 'preact/hooks';
import { type Query, queryText } from './api.ts';
import { token } from './preferences.ts';
import type { StationId } from './shapes.ts';

export interface Route {
  parts: string[];
  query: Record<string, string | undefined>;
}

export function href(parts: readonly string[], query: Query = {}): string {
  return `#/${parts.map(encodeURIComponent).join('/')}${queryText(query)}`;
}

export function stationHref({ network, station }: StationId, ...rest: string[]): string {
  return href(['stations', network, station, ...rest]);
}

export function messageHref(id: StationId, receivedAt: string): string {
  return href(['messages', id.network, id.station, receivedAt]);
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** The printed link brings a token. It is taken out of the address bar at once. */
function currentRoute(): Route {
  const [, given] = /^#token=(.+)/.exec(location.hash) ?? [];
  if (given) {
    token.set(decoded(given));
    history.replaceState(null, '', '#/');
  }
  const [path = '', query = ''] = location.hash.slice(1).split('?');
  return {
    parts: path.split('/').filter(Boolean).map(decoded),
    query: Object.fromEntries(new URLSearchParams(query)),
  };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
