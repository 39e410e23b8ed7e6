// Who is signed in, and the catalogues, which do not change while the page is open.
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { call } from './api.ts';
import type { Labelled, Schema } from './shapes.ts';

const ROLES = ['read', 'write', 'operate', 'admin'] as const;

export type Role = (typeof ROLES)[number];

export interface Session {
  me: { name: string; role: Role };
  quantities: Record<string, Labelled & { kind: string; unit: string }>;
  flags: Record<string, string>;
  rules: Record<string, Labelled>;
  limits: Record<'thresholds' | 'quality_checks', Record<string, Labelled & { unit: string }>>;
  protocols: {
    name: string;
    title: string;
    networks: string[];
    settings: Schema;
    secrets: Schema;
  }[];
}

export async function openSession(signal: AbortSignal): Promise<Session> {
  const get = <Part>(path: string): Promise<Part> => call<Part>(path, { signal });
  const me = await get<Session['me']>('/me');
  const [quantities, flags, rules, limits, protocols] = await Promise.all([
    get<Session['quantities']>('/quantities'),
    get<Session['flags']>('/flags'),
    get<Session['rules']>('/alert-rules'),
    get<Session['limits']>('/thresholds'),
    get<Session['protocols']>('/protocols'),
  ]);
  return { me, quantities, flags, rules, limits, protocols };
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}

/** It decides only what is offered. The API decides what is allowed. */
export function useMay(needed: Role): boolean {
  return ROLES.indexOf(useSession().me.role) >= ROLES.indexOf(needed);
}
