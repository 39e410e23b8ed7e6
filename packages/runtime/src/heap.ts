// How much garbage V8 lets gather before a full collection. Left alone on a machine with much memory,
// it waits until the heap is four times what lives in it.
import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const LEAST_GROWTH = 0.3;
/**
 * V8 counts buffers as growth too. With less room than this, a stage that streams spends half its
 * time in full collections that find next to nothing.
 */
const LEAST_LIMIT_BYTES = 100e6;

export function growthPercentFor(liveBytes: number): number {
  return Math.round(100 * Math.max(LEAST_GROWTH, LEAST_LIMIT_BYTES / liveBytes - 1));
}

/** From now on, each full collection sets the room for garbage by what it has left alive. */
export function governHeap(): void {
  const adjust = (): void => {
    const percent = growthPercentFor(getHeapStatistics().used_heap_size);
    setFlagsFromString(`--heap-growing-percent=${percent}`);
  };
  const isFull = (entry: object): boolean =>
    (entry as { detail: NodeGCPerformanceDetail }).detail.kind ===
    constants.NODE_PERFORMANCE_GC_MAJOR;

  adjust();
  new PerformanceObserver((entries) => {
    if (entries.getEntries().some(isFull)) adjust();
  }).observe({ type: 'gc' });
}
