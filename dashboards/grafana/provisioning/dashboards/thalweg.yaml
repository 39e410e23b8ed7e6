# Mount dashboards/grafana/dashboards at the path below.
apiVersion: 1

providers:
  - name: thalweg
    folder: Thalweg
    type: file
    allowUiUpdates: false
    options:
      path: /etc/grafana/dashboards
