apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: api }
  template:
    metadata:
      labels: { app.kubernetes.io/component: api }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "8080" }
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
            matchLabels: { app.kubernetes.io/component: api }
      containers:
        - name: api
          image: thalweg:0.1.0
          args: [api, --config, /etc/thalweg/thalweg.yaml]
          env:
            - { name: THALWEG_SECRET_KEY_FILE, value: /run/secrets/secret-key }
            - { name: THALWEG_KAFKA_SASL_PASSWORD_FILE, value: /run/secrets/kafka-password }
            - { name: THALWEG_CLICKHOUSE_PASSWORD_FILE, value: /run/secrets/clickhouse-thalweg }
            - { name: THALWEG_ADMIN_TOKEN_FILE, value: /run/secrets/admin-token }
          ports:
            - { name: http, containerPort: 8080 }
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
            requests: { cpu: 250m, memory: 512Mi }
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
              - { key: admin-token, path: admin-token }
        - { name: tmp, emptyDir: {} }
        - { name: data, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: api
spec:
  sessionAffinity: ClientIP
  selector: { app.kubernetes.io/component: api }
  ports:
    - { name: http, port: 8080 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/component: api }
