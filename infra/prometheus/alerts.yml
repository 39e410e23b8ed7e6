# The health of Thalweg itself. Alerts about rivers and stations come from its monitor.
# Test a change with `promtool test rules alerts.test.yml`.
groups:
  - name: thalweg-processes
    rules:
      - alert: ThalwegServiceMissing
        expr: |
          absent(thalweg_service_info{name="edge"})
          or absent(thalweg_service_info{name="decoder"})
          or absent(thalweg_service_info{name="sink"})
          or absent(thalweg_service_info{name="api"})
          or absent(thalweg_service_info{name="monitor"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No process runs the {{ $labels.name }}."
          runbook: docs/runbook.md#thalwegservicemissing

      - alert: ThalwegTargetDown
        expr: up{job="thalweg"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer a scrape."
          runbook: docs/runbook.md#thalwegtargetdown

      - alert: ThalwegNotReady
        expr: thalweg_ready == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is not ready. Its /readyz says why."
          runbook: docs/runbook.md#thalwegnotready

      - alert: ThalwegRestarting
        expr: changes(thalweg_process_start_time_seconds[30m]) >= 3
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has started {{ $value }} times in half an hour."
          runbook: docs/runbook.md#thalwegrestarting

      - alert: ThalwegFilesRunningOut
        expr: thalweg_process_open_fds / thalweg_process_max_fds > 0.8
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has {{ $value | humanizePercentage }} of its sockets and files in use."
          runbook: docs/runbook.md#thalwegfilesrunningout

      - alert: ThalwegHeapRunningOut
        expr: thalweg_process_heap_bytes / thalweg_process_heap_limit_bytes > 0.8
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has {{ $value | humanizePercentage }} of its heap in use."
          runbook: docs/runbook.md#thalwegheaprunningout

  - name: thalweg-edge
    rules:
      - alert: ThalwegEdgePaused
        expr: rate(thalweg_edge_paused_seconds_total[2m]) > 0.5
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} can store nothing, and has stopped reading from devices."
          runbook: docs/runbook.md#thalwegedgepaused

      - alert: ThalwegSpooling
        expr: increase(thalweg_records_spooled_total[5m]) > 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot write to Kafka, and keeps messages on its disk."
          runbook: docs/runbook.md#thalwegspooling

      - alert: ThalwegSpoolFilling
        expr: thalweg_spool_bytes / thalweg_spool_limit_bytes > 0.5
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The spool of {{ $labels.instance }} is {{ $value | humanizePercentage }} full."
          runbook: docs/runbook.md#thalwegspoolfilling

      - alert: ThalwegSlowAcknowledgements
        expr: histogram_quantile(0.99, rate(thalweg_acknowledgement_seconds_bucket[5m])) > 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} takes {{ $value | humanizeDuration }} to confirm a frame."
          runbook: docs/runbook.md#thalwegslowacknowledgements

      # Against the same hours of yesterday, since meters may report only once a day.
      - alert: ThalwegListenerSilent
        expr: |
          sum by (listener) (increase(thalweg_inputs_total{kind="message"}[2h] offset 1d)) >= 10
          unless sum by (listener) (increase(thalweg_inputs_total{kind="message"}[2h])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "Listener {{ $labels.listener }} has had no message for 2 hours, unlike yesterday."
          runbook: docs/runbook.md#thalweglistenersilent

      - alert: ThalwegManyRejects
        expr: |
          sum by (listener) (increase(thalweg_inputs_total{kind=~"rejected.*"}[1h])) > 20
          unless sum by (listener) (increase(thalweg_inputs_total{kind=~"rejected.*"}[1h]))
            < 0.25 * sum by (listener) (increase(thalweg_inputs_total{kind="message"}[1h]))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Listener {{ $labels.listener }} refuses over a fifth of its input."
          runbook: docs/runbook.md#thalwegmanyrejects

      - alert: ThalwegLineDown
        expr: thalweg_lines_down > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "A {{ $labels.transport }} line of listener {{ $labels.listener }} cannot be opened."
          runbook: docs/runbook.md#thalweglinedown

  - name: thalweg-stages
    rules:
      # The spool's drain stalls whenever Kafka is away, which ThalwegSpooling reports.
      - alert: ThalwegStageStalled
        expr: |
          max by (stage) (thalweg_consumer_lag{stage!="drain"}) > 0
          and sum by (stage) (increase(thalweg_records_consumed_total[5m])) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "Stage {{ $labels.stage }} finishes nothing, while {{ $value }} records wait."
          runbook: docs/runbook.md#thalwegstagestalled

      - alert: ThalwegReadingsLate
        expr: histogram_quantile(0.9, sum by (le) (rate(thalweg_freshness_seconds_bucket[5m]))) > 60
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Readings take {{ $value | humanizeDuration }} from the socket to SQL."
          runbook: docs/runbook.md#thalwegreadingslate

      - alert: ThalwegDecoderFailing
        expr: max by (protocol) (thalweg_decoder_failing) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Nearly all messages of {{ $labels.protocol }} fail to decode."
          runbook: docs/runbook.md#thalwegdecoderfailing

      # A series is born at 1, which increase() does not count as a rise.
      - alert: ThalwegInternalDeadLetters
        expr: |
          sum by (stage, code) (
            increase(thalweg_dead_letters_total{code=~"(store|record|webhook)[.].*|.*[.]bug"}[30m]) > 0
            or (
              thalweg_dead_letters_total{code=~"(store|record|webhook)[.].*|.*[.]bug"}
              unless thalweg_dead_letters_total offset 30m
            )
          )
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.stage }} has set records aside as {{ $labels.code }}."
          runbook: docs/runbook.md#thalweginternaldeadletters

  - name: thalweg-outputs
    rules:
      - alert: ThalwegWebhookFailing
        expr: |
          sum(increase(thalweg_webhook_requests_total{outcome!="taken"}[15m])) > 0
          unless sum(increase(thalweg_webhook_requests_total{outcome="taken"}[15m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "The webhook does not take alerts, so flood warnings reach nobody."
          runbook: docs/runbook.md#thalwegwebhookfailing

      - alert: ThalwegExportBehind
        expr: max by (sink) (thalweg_export_series_behind) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "Sink {{ $labels.sink }} is behind with {{ $value }} series."
          runbook: docs/runbook.md#thalwegexportbehind

      - alert: ThalwegExchangeBehind
        expr: |
          max by (partner) (thalweg_exchange_records_waiting) > 0
          unless sum by (partner) (increase(thalweg_exchange_records_sent_total[15m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Centre {{ $labels.partner }} takes nothing, while {{ $value }} records wait."
          runbook: docs/runbook.md#thalwegexchangebehind
