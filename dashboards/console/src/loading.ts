import { useEffect, useState } from 'preact/hooks';
import { type ApiError, call } from './api.ts';

/** How often a page that is in view asks again. */
export const LIVE_MS = 5000;
/** A request that hangs must show as a fault, and not as a calm river. */
const PATIENCE_MS = 30_000;

export interface Loading<Data> {
  /** The last good answer. It stays while a newer one is on its way, or has failed. */
  data: Data | undefined;
  error: ApiError | undefined;
  /** Whether `data` answers an earlier question than the present one. */
  isBehind: boolean;
  reload(): void;
}

/** Runs `load` whenever `key` changes, and with `everyMs` again and again. */
export function useLoading<Data>(
  key: string | undefined,
  load: (signal: AbortSignal) => Promise<Data>,
  everyMs?: number,
): Loading<Data> {
  const [state, setState] = useState<{ key?: string; data?: Data; error?: ApiError }>({});
  const [round, setRound] = useState(0);

  useEffect(() => {
    if (key === undefined) return;
    let isOver = false;
    let aborter: AbortController | undefined;
    let timer: number | undefined;

    async function ask(): Promise<void> {
      aborter = new AbortController();
      timer = setTimeout(() => aborter?.abort(), PATIENCE_MS);
      try {
        const data = await load(aborter.signal);
        if (!isOver) setState({ key, data });
      } catch (error) {
        if (!isOver) setState((old) => ({ ...(old.key === key && old), error: error as ApiError }));
      }
      clearTimeout(timer);
      if (everyMs && !isOver) wait();
    }
    function wait(): void {
      timer = setTimeout(() => (document.hidden ? wait() : ask()), everyMs);
    }

    void ask();
    return () => {
      isOver = true;
      clearTimeout(timer);
      aborter?.abort();
    };
  }, [key, round, everyMs]);

  const { data, error } = state;
  return { data, error, isBehind: state.key !== key, reload: () => setRound((old) => old + 1) };
}

export function useApi<Data>(path: string | undefined, everyMs?: number): Loading<Data> {
  return useLoading(path, (signal) => call<Data>(path as string, { signal }), everyMs);
}

export interface Action {
  isBusy: boolean;
  error: Error | undefined;
  run(work: () => Promise<unknown>): Promise<void>;
}

/** Something that a person sets off. */
export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; error?: Error }>({ isBusy: false });
  return {
    isBusy: state.isBusy,
    error: state.error,
    async run(work) {
      setState({ isBusy: true });
      try {
        await work();
        setState({ isBusy: false });
      } catch (error) {
        setState({ isBusy: false, error: error as Error });
      }
    },
  };
}

/** A value, once it has stopped changing. */
export function useSettled<Value>(value: Value, afterMs: number): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), afterMs);
    return () => clearTimeout(timer);
  }, [value, afterMs]);
  return settled;
}

export function useNow(everyMs: number): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return now;
}
