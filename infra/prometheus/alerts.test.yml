# promtool test rules alerts.test.yml. Each rule is seen quiet, and then firing.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: the last decoder goes, and one of two edges
    interval: 1m
    input_series:
      - { series: 'thalweg_service_info{name="edge"}', values: 1x20 }
      - { series: 'thalweg_service_info{name="sink"}', values: 1x20 }
      - { series: 'thalweg_service_info{name="api"}', values: 1x20 }
      - { series: 'thalweg_service_info{name="monitor"}', values: 1x20 }
      - { series: 'thalweg_service_info{name="edge",instance="b"}', values: 1x4 stale }
      - { series: 'thalweg_service_info{name="decoder"}', values: 1x4 stale }
    alert_rule_test:
      - { alertname: ThalwegServiceMissing, eval_time: 6m }
      - alertname: ThalwegServiceMissing
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical, name: decoder }
            exp_annotations:
              summary: No process runs the decoder.
              runbook: docs/runbook.md#thalwegservicemissing

  - name: a process stops answering, and another misses one scrape
    interval: 1m
    input_series:
      - { series: 'up{job="thalweg",instance="a"}', values: 1 1 0x10 }
      - { series: 'up{job="thalweg",instance="b"}', values: 1x4 0 1x5 }
      - { series: 'up{job="other",instance="c"}', values: 0x10 }
    alert_rule_test:
      - { alertname: ThalwegTargetDown, eval_time: 3m }
      - alertname: ThalwegTargetDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, job: thalweg, instance: a }
            exp_annotations:
              summary: a does not answer a scrape.
              runbook: docs/runbook.md#thalwegtargetdown

  - name: one process stays unready, and one only starts
    interval: 1m
    input_series:
      - { series: 'thalweg_ready{instance="a"}', values: 1 0x10 }
      - { series: 'thalweg_ready{instance="b"}', values: 0 0 1x10 }
    alert_rule_test:
      - { alertname: ThalwegNotReady, eval_time: 5m }
      - alertname: ThalwegNotReady
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations:
              summary: a is not ready. Its /readyz says why.
              runbook: docs/runbook.md#thalwegnotready

  - name: a crash loop, and one restart
    interval: 1m
    input_series:
      - {
          series: 'thalweg_process_start_time_seconds{instance="a"}',
          values: 0 0 120 120 240 240 360 360,
        }
      - { series: 'thalweg_process_start_time_seconds{instance="b"}', values: 0 0 120x5 }
    alert_rule_test:
      - { alertname: ThalwegRestarting, eval_time: 5m }
      - alertname: ThalwegRestarting
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: a has started 3 times in half an hour.
              runbook: docs/runbook.md#thalwegrestarting

  - name: sockets near their limit
    interval: 1m
    input_series:
      - { series: 'thalweg_process_open_fds{instance="a"}', values: 700x5 900x10 }
      - { series: 'thalweg_process_max_fds{instance="a"}', values: 1000x20 }
    alert_rule_test:
      - { alertname: ThalwegFilesRunningOut, eval_time: 10m }
      - alertname: ThalwegFilesRunningOut
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: a has 90% of its sockets and files in use.
              runbook: docs/runbook.md#thalwegfilesrunningout

  - name: a heap that stays high, and one that is collected
    interval: 1m
    input_series:
      - { series: 'thalweg_process_heap_bytes{instance="a"}', values: 90x15 }
      - { series: 'thalweg_process_heap_limit_bytes{instance="a"}', values: 100x15 }
      - { series: 'thalweg_process_heap_bytes{instance="b"}', values: 90x5 20 90x9 }
      - { series: 'thalweg_process_heap_limit_bytes{instance="b"}', values: 100x15 }
    alert_rule_test:
      - { alertname: ThalwegHeapRunningOut, eval_time: 9m }
      - alertname: ThalwegHeapRunningOut
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: a has 90% of its heap in use.
              runbook: docs/runbook.md#thalwegheaprunningout

  - name: an edge stops reading, and another hesitates
    interval: 1m
    input_series:
      - { series: 'thalweg_edge_paused_seconds_total{instance="a"}', values: 0x5 60+60x10 }
      - { series: 'thalweg_edge_paused_seconds_total{instance="b"}', values: 0+2x15 }
    alert_rule_test:
      - { alertname: ThalwegEdgePaused, eval_time: 5m }
      - alertname: ThalwegEdgePaused
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations:
              summary: a can store nothing, and has stopped reading from devices.
              runbook: docs/runbook.md#thalwegedgepaused

  - name: Kafka is away for one edge, and elects a leader for another
    interval: 1m
    input_series:
      - { series: 'thalweg_records_spooled_total{instance="a"}', values: 0+100x20 }
      - { series: 'thalweg_records_spooled_total{instance="b"}', values: 0x2 50x18 }
    alert_rule_test:
      - { alertname: ThalwegSpooling, eval_time: 9m }
      - alertname: ThalwegSpooling
        eval_time: 13m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations:
              summary: a cannot write to Kafka, and keeps messages on its disk.
              runbook: docs/runbook.md#thalwegspooling

  - name: a spool passes half of its limit
    interval: 1m
    input_series:
      - { series: 'thalweg_spool_bytes{instance="a"}', values: 0+50x20 }
      - { series: 'thalweg_spool_limit_bytes{instance="a"}', values: 1000x20 }
    alert_rule_test:
      - { alertname: ThalwegSpoolFilling, eval_time: 12m }
      - alertname: ThalwegSpoolFilling
        eval_time: 14m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations:
              summary: The spool of a is 70% full.
              runbook: docs/runbook.md#thalwegspoolfilling

  - name: one edge is slow throughout, and one for 1 batch in 200
    interval: 1m
    input_series:
      - { series: 'thalweg_acknowledgement_seconds_bucket{instance="a",le="1"}', values: 0x20 }
      - { series: 'thalweg_acknowledgement_seconds_bucket{instance="a",le="10"}', values: 0x20 }
      - {
          series: 'thalweg_acknowledgement_seconds_bucket{instance="a",le="+Inf"}',
          values: 0+200x20,
        }
      - { series: 'thalweg_acknowledgement_seconds_bucket{instance="b",le="1"}', values: 0+199x20 }
      - { series: 'thalweg_acknowledgement_seconds_bucket{instance="b",le="10"}', values: 0+200x20 }
      - {
          series: 'thalweg_acknowledgement_seconds_bucket{instance="b",le="+Inf"}',
          values: 0+200x20,
        }
    alert_rule_test:
      - { alertname: ThalwegSlowAcknowledgements, eval_time: 14m }
      - alertname: ThalwegSlowAcknowledgements
        eval_time: 18m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: a takes 10s to confirm a frame.
              runbook: docs/runbook.md#thalwegslowacknowledgements

  - name: gauges fall silent across a restart, while meters wait for their hour
    interval: 1m
    input_series:
      - { series: 'thalweg_inputs_total{listener="sl651",kind="message"}', values: 0+5x1500 stale }
      - { series: 'thalweg_inputs_total{listener="szy206",kind="message"}', values: 0+5x1700 }
      - { series: 'thalweg_inputs_total{listener="gers",kind="message"}', values: 0x600 900x1100 }
    alert_rule_test:
      - { alertname: ThalwegListenerSilent, eval_time: 26h }
      - alertname: ThalwegListenerSilent
        eval_time: 27h10m
        exp_alerts:
          - exp_labels: { severity: critical, listener: sl651 }
            exp_annotations:
              summary: Listener sl651 has had no message for 2 hours, unlike yesterday.
              runbook: docs/runbook.md#thalweglistenersilent

  - name: one listener refuses everything, one a third, one a tenth, and one a stray
    interval: 1m
    input_series:
      - { series: 'thalweg_inputs_total{listener="a",kind="rejected_unrecorded"}', values: 0+5x60 }
      - { series: 'thalweg_inputs_total{listener="b",kind="rejected"}', values: 0+5x60 }
      - { series: 'thalweg_inputs_total{listener="b",kind="message"}', values: 0+10x60 }
      - { series: 'thalweg_inputs_total{listener="c",kind="rejected"}', values: 0+5x60 }
      - { series: 'thalweg_inputs_total{listener="c",kind="message"}', values: 0+45x60 }
      - { series: 'thalweg_inputs_total{listener="d",kind="rejected"}', values: 1 3x60 }
    alert_rule_test:
      - { alertname: ThalwegManyRejects, eval_time: 15m }
      - alertname: ThalwegManyRejects
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning, listener: a }
            exp_annotations:
              summary: Listener a refuses over a fifth of its input.
              runbook: docs/runbook.md#thalwegmanyrejects
          - exp_labels: { severity: warning, listener: b }
            exp_annotations:
              summary: Listener b refuses over a fifth of its input.
              runbook: docs/runbook.md#thalwegmanyrejects

  - name: a serial line stays down
    interval: 1m
    input_series:
      - { series: 'thalweg_lines_down{listener="alert2",transport="serial"}', values: 0 1x20 }
    alert_rule_test:
      - { alertname: ThalwegLineDown, eval_time: 15m }
      - alertname: ThalwegLineDown
        eval_time: 17m
        exp_alerts:
          - exp_labels: { severity: warning, listener: alert2, transport: serial }
            exp_annotations:
              summary: A serial line of listener alert2 cannot be opened.
              runbook: docs/runbook.md#thalweglinedown

  - name: the sink stands still; a busy stage, an idle one and the drain do not count
    interval: 1m
    input_series:
      - { series: 'thalweg_consumer_lag{stage="sink",instance="a"}', values: 500x20 }
      - { series: 'thalweg_consumer_lag{stage="sink",instance="b"}', values: 500x20 }
      - { series: 'thalweg_records_consumed_total{stage="sink"}', values: 0 10 20x18 }
      - { series: 'thalweg_consumer_lag{stage="decoder"}', values: 900x20 }
      - { series: 'thalweg_records_consumed_total{stage="decoder"}', values: 0+10x20 }
      - { series: 'thalweg_consumer_lag{stage="monitor"}', values: 0x20 }
      - { series: 'thalweg_records_consumed_total{stage="monitor"}', values: 0x20 }
      - { series: 'thalweg_consumer_lag{stage="drain"}', values: 7x20 }
      - { series: 'thalweg_records_consumed_total{stage="drain"}', values: 0x20 }
    alert_rule_test:
      - { alertname: ThalwegStageStalled, eval_time: 10m }
      - alertname: ThalwegStageStalled
        eval_time: 14m
        exp_alerts:
          - exp_labels: { severity: critical, stage: sink }
            exp_annotations:
              summary: Stage sink finishes nothing, while 500 records wait.
              runbook: docs/runbook.md#thalwegstagestalled

  - name: inserts fall minutes behind
    interval: 1m
    input_series:
      - { series: 'thalweg_freshness_seconds_bucket{le="60"}', values: 0+60x15 900x25 }
      - { series: 'thalweg_freshness_seconds_bucket{le="300"}', values: 0+60x15 900x25 }
      - { series: 'thalweg_freshness_seconds_bucket{le="+Inf"}', values: 0+60x40 }
    alert_rule_test:
      - { alertname: ThalwegReadingsLate, eval_time: 20m }
      - alertname: ThalwegReadingsLate
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Readings take 5m 0s from the socket to SQL.
              runbook: docs/runbook.md#thalwegreadingslate

  - name: one of two decoders finds a protocol failing
    interval: 1m
    input_series:
      - { series: 'thalweg_decoder_failing{protocol="sl651",instance="a"}', values: 0x2 1x5 }
      - { series: 'thalweg_decoder_failing{protocol="sl651",instance="b"}', values: 0x8 }
      - { series: 'thalweg_decoder_failing{protocol="gers",instance="a"}', values: 0x8 }
    alert_rule_test:
      - { alertname: ThalwegDecoderFailing, eval_time: 2m }
      - alertname: ThalwegDecoderFailing
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, protocol: sl651 }
            exp_annotations:
              summary: Nearly all messages of sl651 fail to decode.
              runbook: docs/runbook.md#thalwegdecoderfailing

  - name: a first letter and a later one count, and a device's bad checksum does not
    interval: 1m
    input_series:
      - {
          series: 'thalweg_dead_letters_total{stage="sink",code="store.refused"}',
          values: _x45 1x10,
        }
      - {
          series: 'thalweg_dead_letters_total{stage="decoder",code="decoder.bug"}',
          values: 1x44 2x10,
        }
      - { series: 'thalweg_dead_letters_total{stage="edge",code="sl651.crc"}', values: 1+1x55 }
    alert_rule_test:
      - { alertname: ThalwegInternalDeadLetters, eval_time: 40m }
      - alertname: ThalwegInternalDeadLetters
        eval_time: 47m
        exp_alerts:
          - exp_labels: { severity: warning, stage: sink, code: store.refused }
            exp_annotations:
              summary: The sink has set records aside as store.refused.
              runbook: docs/runbook.md#thalweginternaldeadletters
          - exp_labels: { severity: warning, stage: decoder, code: decoder.bug }
            exp_annotations:
              summary: The decoder has set records aside as decoder.bug.
              runbook: docs/runbook.md#thalweginternaldeadletters

  - name: the webhook takes some requests, and then none
    interval: 1m
    input_series:
      - { series: 'thalweg_webhook_requests_total{outcome="taken"}', values: 0+1x10 10x30 }
      - { series: 'thalweg_webhook_requests_total{outcome="refused"}', values: 0+1x40 }
    alert_rule_test:
      - { alertname: ThalwegWebhookFailing, eval_time: 20m }
      - alertname: ThalwegWebhookFailing
        eval_time: 32m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: The webhook does not take alerts, so flood warnings reach nobody.
              runbook: docs/runbook.md#thalwegwebhookfailing

  - name: one sink stays behind, and one catches up
    interval: 1m
    input_series:
      - { series: 'thalweg_export_series_behind{sink="a"}', values: 3x40 }
      - { series: 'thalweg_export_series_behind{sink="b"}', values: 3x20 0x20 }
    alert_rule_test:
      - { alertname: ThalwegExportBehind, eval_time: 29m }
      - alertname: ThalwegExportBehind
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning, sink: a }
            exp_annotations:
              summary: Sink a is behind with 3 series.
              runbook: docs/runbook.md#thalwegexportbehind

  - name: one centre takes nothing, and one is only busy
    interval: 1m
    input_series:
      - { series: 'thalweg_exchange_records_waiting{partner="a"}', values: 40x20 }
      - { series: 'thalweg_exchange_records_waiting{partner="b"}', values: 40x20 }
      - { series: 'thalweg_exchange_records_sent_total{partner="b"}', values: 0+9x20 }
    alert_rule_test:
      - { alertname: ThalwegExchangeBehind, eval_time: 14m }
      - alertname: ThalwegExchangeBehind
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, partner: a }
            exp_annotations:
              summary: Centre a takes nothing, while 40 records wait.
              runbook: docs/runbook.md#thalwegexchangebehind
