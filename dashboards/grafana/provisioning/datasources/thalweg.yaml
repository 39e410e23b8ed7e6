# The dashboards name these by their uid. Grafana fills in the variables from its environment.
apiVersion: 1

datasources:
  # It needs the plugin grafana-clickhouse-datasource, 4.0 or later, and a user who can only read.
  - name: ClickHouse
    uid: clickhouse
    type: grafana-clickhouse-datasource
    jsonData:
      host: clickhouse
      port: 8123
      protocol: http
      defaultDatabase: thalweg
      username: $CLICKHOUSE_USER
    secureJsonData:
      password: $CLICKHOUSE_PASSWORD

  - name: Prometheus
    uid: prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    jsonData:
      # As scrape_interval in prometheus.yml. Rates are taken over four times this.
      timeInterval: 15s

  - name: Tempo
    uid: tempo
    type: tempo
    access: proxy
    url: http://tempo:3200
