# Takes what the services send to telemetry.otlpUrl. It needs the collector's contrib distribution.
receivers:
  otlp:
    protocols:
      http:
        endpoint: 0.0.0.0:4318

processors:
  memory_limiter:
    check_interval: 1s
    limit_mib: 256
  batch: {}

exporters:
  otlphttp/tempo:
    endpoint: http://tempo:4318
  # The bundled Prometheus scrapes the services themselves, so that it sees one die. Scraping this
  # as well would count everything twice. Put the exporter of your own monitoring system here.
  prometheus:
    endpoint: 0.0.0.0:8889

extensions:
  health_check:
    endpoint: 0.0.0.0:13133

service:
  extensions: [health_check]
  pipelines:
    traces:
      receivers: [otlp]
      processors: [memory_limiter, batch]
      exporters: [otlphttp/tempo]
    metrics:
      receivers: [otlp]
      processors: [memory_limiter, batch]
      exporters: [prometheus]
