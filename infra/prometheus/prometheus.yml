global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

# Firing alerts show at /alerts. To be told of them, name your Alertmanager under `alerting`.

scrape_configs:
  - job_name: thalweg
    # A name has an address for each replica, so `docker compose up --scale` needs no change here.
    dns_sd_configs:
      - names: [edge, decoder, sink, exporter, monitor]
        type: A
        port: 9464
        refresh_interval: 15s
      - names: [api]
        type: A
        port: 8080
        refresh_interval: 15s
    relabel_configs:
      - source_labels: [__meta_dns_name, __address__]
        separator: "@"
        target_label: instance
