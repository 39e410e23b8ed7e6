import { readdir, readFile } from 'node:fs/promises';
import { getHeapStatistics } from 'node:v8';
import { counter, gauge } from '../metrics.ts';

const started = gauge('process_start_time_seconds', 'When the process started, in Unix time.');
const cpu = counter('process_cpu_seconds', 'Processor time of all threads, user and system.');
const busy = counter('process_event_loop_seconds', 'Time in which the main thread was at work.');
const resident = gauge('process_resident_memory_bytes', 'Resident memory, mapped files included.');
const heap = gauge('process_heap_bytes', "JavaScript's heap in use.");
const heapLimit = gauge('process_heap_limit_bytes', 'The heap at which the process would end.');
const openFiles = gauge('process_open_fds', 'Open files and sockets. Only on Linux.');
const fileLimit = gauge('process_max_fds', 'The limit on open files and sockets. Only on Linux.');

/** None of these needs a timer, so an idle process stays idle. */
export async function measureProcess(): Promise<void> {
  const { user, system } = process.cpuUsage();
  const { used_heap_size, heap_size_limit } = getHeapStatistics();

  started().value = performance.timeOrigin / 1000;
  cpu().value = (user + system) / 1e6;
  busy().value = performance.eventLoopUtilization().active / 1000;
  resident().value = process.memoryUsage.rss();
  heap().value = used_heap_size;
  heapLimit().value = heap_size_limit;
  if (process.platform === 'linux') await measureFiles();
}

async function measureFiles(): Promise<void> {
  const limit = /^Max open files\s+(\d+)/m.exec(await readFile('/proc/self/limits', 'utf8'));
  if (limit) fileLimit().value = Number(limit[1]);

  const files = await readdir('/proc/self/fd');
  openFiles().value = files.length;
}
