import { addressText } from '@thalweg/runtime';
import type { Carrier } from './carrier.ts';
import { type Ask, keyOf, requestLine } from './messages.ts';

const PATIENCE_MS = 60_000;

export const http: Carrier = async (target, caller) => {
  const login = Buffer.from(`${caller.station}:${keyOf(caller) ?? ''}`).toString('base64');

  const ask: Ask = async (path, payload) => {
    const response = await fetch(`http://${addressText(target)}${path}`, {
      ...(payload.length > 0 && { method: 'POST', body: new Uint8Array(payload) }),
      headers: { authorization: `Basic ${login}` },
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const body = Buffer.from(await response.arrayBuffer());
    if (!response.ok) throw new Error(`HTTP ${response.status}: ${body}`);
    return body;
  };
  return requestLine(caller, 'http', ask, () => {});
};
