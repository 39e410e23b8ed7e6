import { Thalweg } from './thalweg.ts';

/** Each service in a process of its own, all started at once. `config` names the servers. */
export async function startServices(config, own = {}, options = {}) {
  const names = ['edge', 'decoder', 'sink', 'api'];
  const started = await Promise.all(
    names.map((name) => new Thalweg(name, { ...config, ...own[name] }, options).start()),
  );
  return Object.fromEntries(names.map((name, index) => [name, started[index]]));
}
