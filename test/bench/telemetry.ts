// What telemetry costs: processor time for the same load, socket to SQL, with it and without.
// On a busy core, throughput falls by the share that this time rises.
import { setTimeout as sleep } from 'node:timers/promises';
import { startOtlpReceiver } from '../support/otlp-receiver.ts';
import { cleanUp } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { cpuSeconds, median, show, whole } from './figures.ts';
import { Load, prepareFrames } from './load.ts';

const SCRAPE_EVERY_S = 15;

/** Processor microseconds for each message. With `oneIn`, it is scraped, exports and traces. */
async function measure(frames: Buffer, { rate, seconds, warmUp }, oneIn?: number) {
  const receiver = await startOtlpReceiver();
  const isOn = oneIn !== undefined;
  const thalweg = await startThalweg(
    isOn ? { telemetry: { otlpUrl: receiver.url, traceOneIn: oneIn } } : {},
  );
  const load = await new Load(frames).connect(thalweg.port('sl651', 'tcp'), 500);

  async function scrape() {
    for (let at = 0; isOn && at < seconds; at += SCRAPE_EVERY_S) {
      if (at > 0) await sleep(1000 * SCRAPE_EVERY_S);
      await thalweg.metric('ready');
    }
  }
  const untilStored = (count: number) =>
    eventually(async () => {
      await sleep(1000);
      const stored = await thalweg.metric('records_stored', 'HydroEvent');
      if (stored >= count) return;

      const metrics = await (await fetch(`${thalweg.url()}/metrics`)).text();
      const counts = `of ${count} reports, ${load.confirmed} were confirmed and ${stored} stored`;
      throw new Error(`${counts}\n${metrics}\n${thalweg.output.slice(-4000)}`);
    });

  await load.run(rate, warmUp);
  await untilStored(rate * warmUp);
  const before = cpuSeconds(thalweg.pid);
  await Promise.all([load.run(rate, seconds), scrape()]);
  await untilStored(rate * (warmUp + seconds));
  const microseconds = (1e6 * (cpuSeconds(thalweg.pid) - before)) / (rate * seconds);

  await thalweg.stop();
  await cleanUp();
  return { microseconds, spans: receiver.spans.length };
}

export default async function telemetry({
  rate = 10_000,
  seconds = 30,
  warmUp = 10,
  rounds = 5,
  oneIn = 1000,
}) {
  const frames = prepareFrames(rate * (warmUp + seconds));
  const plan = { rate, seconds, warmUp };
  const [off, on] = [[], []];

  // Each goes first in turn, so that a machine that warms or tires favours neither.
  for (let round = 0; round < rounds; round++) {
    for (const isOn of round % 2 === 0 ? [false, true] : [true, false]) {
      (isOn ? on : off).push(await measure(frames, plan, isOn ? oneIn : undefined));
    }
  }

  const timesOf = (runs) => runs.map(({ microseconds }) => microseconds.toFixed(1)).join(', ');
  const losses = on.map((run, round) => 100 * (1 - off[round].microseconds / run.microseconds));
  show('µs a message, unscraped and with no OTLP', timesOf(off));
  show(`µs a message, scraped, OTLP, 1 in ${whole(oneIn)} traced`, timesOf(on));
  show('spans received in a run', whole(median(on.map(({ spans }) => spans))));
  show('throughput lost in %, median of the rounds', median(losses).toFixed(1), 'under 5');
}
