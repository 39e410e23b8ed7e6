// What this browser remembers from one visit to the next.
import { useEffect, useState } from 'preact/hooks';

class Preference<Value extends string> {
  private readonly listeners = new Set<(value: Value) => void>();
  private current: Value;

  constructor(
    private readonly key: string,
    initial: Value,
  ) {
    this.current = (localStorage.getItem(key) as Value | null) ?? initial;
    // Another tab has changed it: signing out in one signs out of all.
    addEventListener('storage', (event) => {
      if (event.key === key) this.announce((event.newValue as Value | null) ?? initial);
    });
  }

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    localStorage.setItem(this.key, value);
    this.announce(value);
  }

  watch(listener: (value: Value) => void): () => void {
    this.listeners.add(listener);
    listener(this.current);
    return () => this.listeners.delete(listener);
  }

  private announce(value: Value): void {
    this.current = value;
    for (const listener of this.listeners) listener(value);
  }
}

export function usePreference<Value extends string>(preference: Preference<Value>): Value {
  const [value, setValue] = useState(preference.value);
  useEffect(() => preference.watch(setValue), [preference]);
  return value;
}

const spoken = navigator.language.startsWith('zh') ? 'zh' : 'en';

export const language = new Preference<'en' | 'zh'>('thalweg.language', spoken);
export const theme = new Preference<'dark' | 'light'>('thalweg.theme', 'dark');
export const token = new Preference<string>('thalweg.token', '');

/** Each text stands beside its translation, so that neither can be forgotten. */
export function t(english: string, chinese: string): string {
  return language.value === 'zh' ? chinese : english;
}
