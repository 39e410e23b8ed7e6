# Each edge has a volume of its own for its spool, larger than edge.spoolMaxMb.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: edge
spec:
  serviceName: edge
  replicas: 2
  podManagementPolicy: Parallel
  # A spool may hold acknowledged messages, so its volume outlives a scale-down.
  persistentVolumeClaimRetentionPolicy: { whenDeleted: Retain, whenScaled: Retain }
  selector:
    matchLabels: { app.kubernetes.io/component: edge }
  template:
    metadata:
      labels: { app.kubernetes.io/component: edge }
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
            matchLabels: { app.kubernetes.io/component: edge }
      containers:
        - name: edge
          image: thalweg:0.1.0
          args: [edge, --config, /etc/thalweg/thalweg.yaml]
          env:
            - { name: THALWEG_SECRET_KEY_FILE, value: /run/secrets/secret-key }
            - { name: THALWEG_KAFKA_SASL_PASSWORD_FILE, value: /run/secrets/kafka-password }
          ports:
            - { name: http, containerPort: 9464 }
            - { name: sl651-tcp, containerPort: 5651 }
            - { name: sl651-udp, containerPort: 5651, protocol: UDP }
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
            requests: { cpu: "1", memory: 512Mi }
            limits: { memory: 4Gi }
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
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 15Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: edge
spec:
  clusterIP: None
  selector: { app.kubernetes.io/component: edge }
  ports:
    - { name: http, port: 9464 }
---
apiVersion: v1
kind: Service
metadata:
  name: stations
spec:
  type: LoadBalancer
  # The edge sees each station's own address, and a UDP conversation stays with one edge.
  externalTrafficPolicy: Local
  sessionAffinity: ClientIP
  selector: { app.kubernetes.io/component: edge }
  ports:
    - { name: sl651-tcp, port: 5651 }
    - { name: sl651-udp, port: 5651, protocol: UDP }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: edge
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/component: edge }
