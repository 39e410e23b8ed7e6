import { beforeAll, describe, expect, test } from 'vitest';
import { startServices } from '../support/cluster.ts';
import { describeNeeding, lacking } from '../support/needs.ts';
import { attributesOf, startOtlpReceiver } from '../support/otlp-receiver.ts';
import { run } from '../support/program.ts';
import { lacksJava, startLocalServers } from '../support/servers.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report, uplink } from './frames.ts';

const CUMULATIVE = 2;

async function send(edge: Thalweg, frame: Buffer) {
  const line = await dial(edge.port('sl651', 'tcp'));
  line.socket.write(frame);
  await line.read(CONFIRMATION_BYTES);
}

/** The spans about a station by name, once these have all come. */
function spansOf(receiver, station: string, names: string[]) {
  return eventually(() => {
    const own = receiver.spans.filter(
      (span) => span.attributes['thalweg.station'] === `sl651/${station}`,
    );
    expect(own.map(({ name }) => name)).toEqual(expect.arrayContaining(names));
    return names.map((name) => own.find((span) => span.name === name));
  });
}

const PATH = ['edge raw.sl651', 'decoder raw.sl651', 'sink events.hydro'];

describe('with a receiver', () => {
  let receiver;
  let thalweg: Thalweg;

  beforeAll(async () => {
    receiver = await startOtlpReceiver();
    const env = {
      OTEL_EXPORTER_OTLP_HEADERS: 'x-api-key=key-of-the-test',
      OTEL_RESOURCE_ATTRIBUTES: 'deployment.environment.name=trial',
    };
    thalweg = await startThalweg({ telemetry: { otlpUrl: receiver.url, traceOneIn: 1 } }, { env });
  });

  test('a trace follows a frame from the socket to the insert, and the logs carry its id', async () => {
    await send(thalweg, report(LEVEL_AND_VOLTAGE, { station: '0000000001' }));
    const [edge, decoder, sink, raw] = await spansOf(receiver, '0000000001', [
      ...PATH,
      'sink raw.sl651',
    ]);

    expect([decoder, sink, raw].map(({ trace }) => trace)).toEqual(Array(3).fill(edge.trace));
    expect([edge, decoder, sink, raw].map(({ parent }) => parent)).toEqual([
      undefined,
      edge.id,
      decoder.id,
      edge.id,
    ]);
    expect(await thalweg.sql('SELECT id FROM raw_messages')).toEqual([
      { id: edge.attributes['messaging.message.id'] },
    ]);

    const lines = thalweg.output.split('\n').filter((line) => line.includes(edge.trace));
    expect(lines.map((line) => JSON.parse(line))).toContainEqual(
      expect.objectContaining({
        service: 'sink',
        trace_id: edge.trace,
        span_id: sink.id,
        station: 'sl651/0000000001',
      }),
    );
  });

  test('the trace of a message that cannot be decoded follows its dead letter', async () => {
    await send(thalweg, uplink('32', '0007 260701080005 F1F1', { station: '0000000002' }));
    const [decoder, letter] = await spansOf(receiver, '0000000002', [
      'decoder raw.sl651',
      'sink dead-letters',
    ]);
    expect(letter.parent).toBe(decoder.id);
  });

  test("OpenTelemetry's own variables add headers and attributes", () => {
    expect(receiver.headers['x-api-key']).toBe('key-of-the-test');
    expect(receiver.spans[0].resource).toMatchObject({
      'service.name': 'thalweg',
      'deployment.environment.name': 'trial',
    });
  });

  test('a receiver that refuses holds up no reading, and the log says so', async () => {
    receiver.status = 400;
    await send(thalweg, report(LEVEL_AND_VOLTAGE, { station: '0000000003' }));
    await eventually(async () => {
      expect(
        await thalweg.sql("SELECT value FROM observations WHERE station = '0000000003'"),
      ).toHaveLength(2);
      expect(
        await thalweg.metric('otlp_exports', 'signal="traces",outcome="failed"'),
      ).toBeGreaterThan(0);
      expect(thalweg.output).toContain('cannot send traces to telemetry.otlpUrl');
    });
    // A scrape waits only a moment for the answer, and shows a later one the next time.
    await eventually(async () => expect(await thalweg.metric('ready')).toBe(1));
    receiver.status = 200;
  });

  test('OTLP has every metric of /metrics, with its unit, and none names a station', async () => {
    const text = await (await fetch(`${thalweg.url()}/metrics`)).text();
    // The last export goes out as it stops.
    expect(await thalweg.stop()).toBe(0);
    const sent = Object.fromEntries(receiver.metrics.map((metric) => [metric.name, metric]));

    const scraped = [...text.matchAll(/^# TYPE (\w+?)(_total)? /gm)].map(([, name]) => name);
    expect(Object.keys(sent)).toEqual(expect.arrayContaining(scraped));
    expect(text).not.toMatch(/="[^"]*000000000[123]/);

    const { points, ...kind } = sent.thalweg_inputs.sum;
    expect(kind).toEqual({ temporality: CUMULATIVE, isMonotonic: true });
    expect(points.map((point) => [attributesOf(point), point.value])).toEqual([
      [{ listener: 'sl651', transport: 'tcp', kind: 'message' }, 3],
    ]);
    expect(sent.thalweg_acknowledgement_seconds).toMatchObject({
      unit: 's',
      histogram: { points: [{ count: 3 }] },
    });
    expect(sent.thalweg_process_resident_memory_bytes.unit).toBe('By');
    expect(sent.thalweg_process_resident_memory_bytes.gauge.points[0].value).toBeGreaterThan(1e7);
  });
});

test("without otlpUrl nothing is traced or sent, whatever OpenTelemetry's variables say", async () => {
  const receiver = await startOtlpReceiver();
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url };
  const thalweg = await startThalweg({ telemetry: { traceOneIn: 1 } }, { env });

  await send(thalweg, report(LEVEL_AND_VOLTAGE));
  expect(await thalweg.stop()).toBe(0);
  expect(receiver.headers).toEqual({});
  expect(thalweg.output).not.toContain('trace_id');
});

test('an address with no scheme is refused', async () => {
  const { status, stderr } = await new Thalweg('start', {
    telemetry: { otlpUrl: '127.0.0.1:4318' },
  }).cli(['start']);
  expect(status).toBe(2);
  expect(stderr).toMatch(/telemetry\.otlpUrl.*expected a URL/);
});

describeNeeding([lacksJava(), lacking('kcat', '-V')], 'with a process for each service', () => {
  let receiver;
  let servers;
  let services;

  beforeAll(async () => {
    [receiver, servers] = await Promise.all([startOtlpReceiver(), startLocalServers()]);
    const telemetry = { otlpUrl: receiver.url, traceOneIn: 1 };
    services = await startServices({ ...servers.config, telemetry });
  });

  /** What /readyz and the metric say of each service, once they agree with this. */
  const expectReady = (expected: Record<string, boolean>) =>
    eventually(async () => {
      for (const [name, isReady] of Object.entries(expected)) {
        const { ok } = await fetch(
          `${services[name].url(name === 'api' ? 'api' : 'health')}/readyz`,
        );
        expect([name, ok, await services[name].metric('ready')]).toEqual([
          name,
          isReady,
          Number(isReady),
        ]);
      }
    });

  test('the trace crosses Kafka in a header that any consumer can read', async () => {
    await send(services.edge, report(LEVEL_AND_VOLTAGE, { station: '0000000004' }));
    const [edge, decoder, sink] = await spansOf(receiver, '0000000004', PATH);

    expect([edge, decoder, sink].map(({ resource }) => resource['service.name'])).toEqual([
      'thalweg-edge',
      'thalweg-decoder',
      'thalweg-sink',
    ]);
    expect([decoder.parent, sink.parent]).toEqual([edge.id, decoder.id]);

    const topic = ['-b', servers.brokers[0].address, '-t', 'thalweg.events.hydro'];
    const { stdout } = await run('kcat', [...topic, '-C', '-c', '1', '-f', '%h']);
    expect(stdout).toBe(`traceparent=00-${edge.trace}-${decoder.id}-01`);
  });

  test('a service is ready for as long as what it needs is there', async () => {
    await expectReady({ edge: true, decoder: true, sink: true, api: true });

    await servers.clickhouse.stop('SIGKILL');
    await expectReady({ sink: false, api: false, edge: true, decoder: true });

    await servers.clickhouse.start();
    await expectReady({ sink: true, api: true });

    await servers.brokers[0].stop();
    await expectReady({ decoder: false, sink: false, edge: true });
  });
});
