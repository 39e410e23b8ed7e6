apiVersion: apps/v1
kind: Deployment
metadata:
  name: sink
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: sink }
  template:
    metadata:
      labels: { app.kubernetes.io/component: sink }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      automountServiceAccountToken: false
      # A Service named thalweg-api would otherwise set THALWEG_API_PORT.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: sink }
      containers:
        - name: sink
          image: thalweg:0.1.0
          args: [sink, --config, /etc/thalweg/thalweg.yaml]
          env:
            - { name: THALWEG_SECRET_KEY_FILE, value: /run/secrets/secret-key }
            - { name: THALWEG_KAFKA_SASL_PASSWORD_FILE, value: /run/secrets/kafka-password }
            - { name: THALWEG_CLICKHOUSE_PASSWORD_FILE, value: /run/secrets/clickhouse-thalweg }
          ports:
            - { name: http, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/thalweg, readOnly: true }
            - { name: secrets, mountPath: /run/secrets, readOnly: true }
            - { name: data, mountPath: /var/lib/thalweg }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: config
          configMap: { name: thalweg }
        - name: secrets
          secret:
            secretName: thalweg
            items:
              - { key: secret-key, path: secret-key }
              - { key: kafka-password, path: kafka-password }
              - { key: clickhouse-thalweg, path: clickhouse-thalweg }
        - { name: tmp, emptyDir: {} }
        - { name: data, emptyDir: {} }
