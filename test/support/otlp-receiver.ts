// Takes OTLP over HTTP, and reads it by the field numbers of opentelemetry-proto v1.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import protobuf from 'protobufjs';
import { atEnd } from './scratch.ts';

const { root } = protobuf.parse(`
  syntax = "proto3";
  message Value { oneof value { string text = 1; int64 whole = 3; } }
  message Attribute { string key = 1; Value value = 2; }
  message Resource { repeated Attribute attributes = 1; }

  message Traces { repeated ResourceSpans resources = 1; }
  message ResourceSpans { Resource resource = 1; repeated ScopeSpans scopes = 2; }
  message ScopeSpans { repeated Span items = 2; }
  message Span {
    bytes traceId = 1; bytes spanId = 2; bytes parentId = 4; string name = 5;
    fixed64 startNs = 7; fixed64 endNs = 8; repeated Attribute attributes = 9;
  }

  message Metrics { repeated ResourceMetrics resources = 1; }
  message ResourceMetrics { Resource resource = 1; repeated ScopeMetrics scopes = 2; }
  message ScopeMetrics { repeated Metric items = 2; }
  message Metric { string name = 1; string unit = 3; Numbers gauge = 5; Numbers sum = 7; Histogram histogram = 9; }
  message Numbers { repeated Point points = 1; int32 temporality = 2; bool isMonotonic = 3; }
  message Point { double value = 4; repeated Attribute attributes = 7; }
  message Histogram { repeated Buckets points = 1; int32 temporality = 2; }
  message Buckets { fixed64 count = 4; double sum = 5; }
`);

export function attributesOf({ attributes = [] }) {
  return Object.fromEntries(attributes.map(({ key, value }) => [key, value.text ?? value.whole]));
}

/** The spans or the metrics of a request, each with its resource. */
function itemsOf(kind: 'Traces' | 'Metrics', body: Buffer) {
  const type = root.lookupType(kind);
  const { resources } = type.toObject(type.decode(body), { longs: Number, arrays: true });
  return resources.flatMap(({ resource, scopes }) =>
    scopes
      .flatMap(({ items }) => items)
      .map((item) => ({ ...item, resource: attributesOf(resource) })),
  );
}

function spanOf({ traceId, spanId, parentId, ...span }) {
  const [trace, id, parent] = [traceId, spanId, parentId].map((bytes) => bytes?.toString('hex'));
  return { ...span, trace, id, parent, attributes: attributesOf(span) };
}

/** Its URL has a path, as behind a proxy. Set `status` to make it refuse. */
export async function startOtlpReceiver() {
  const receiver = { url: '', status: 200, spans: [], metrics: [], headers: {} };

  const server = createServer(async (request, response) => {
    // A sender may be killed in the middle of a request.
    const body = await buffer(request).catch(() => undefined);
    receiver.headers = request.headers;
    if (body && receiver.status === 200) {
      if (request.url === '/otlp/v1/traces')
        receiver.spans.push(...itemsOf('Traces', body).map(spanOf));
      if (request.url === '/otlp/v1/metrics') receiver.metrics.push(...itemsOf('Metrics', body));
    }
    response.writeHead(receiver.status, { 'content-type': 'application/x-protobuf' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => server.close().closeAllConnections());

  receiver.url = `http://127.0.0.1:${server.address().port}/otlp/`;
  return receiver;
}
