# Thalweg on one machine, with the servers of a data centre. See docs/deployment.md.
#
#   sh infra/make-secrets.sh
#   docker compose up --detach                        the console is on http://127.0.0.1:8080
#   docker compose --profile simulator up --detach    adds made-up stations
name: thalweg

x-environment: &environment
  THALWEG_CONFIG: /etc/thalweg/thalweg.yaml
  THALWEG_KAFKA_BROKERS: kafka:9092
  THALWEG_KAFKA_SCHEMA_REGISTRY_URL: http://schema-registry:8081
  THALWEG_SECRET_KEY_FILE: /run/secrets/secret-key
  THALWEG_HEALTH_HOST: 0.0.0.0
  THALWEG_HEALTH_PORT: "9464"
  THALWEG_TELEMETRY_OTLP_URL: http://otel-collector:4318

x-store: &store
  THALWEG_CLICKHOUSE_URL: http://clickhouse:8123
  THALWEG_CLICKHOUSE_USERNAME: thalweg
  THALWEG_CLICKHOUSE_PASSWORD_FILE: /run/secrets/clickhouse-thalweg

x-check: &check
  interval: 10s
  timeout: 10s
  retries: 6
  start_period: 2m

x-image: &image
  image: thalweg:0.1.0
  pull_policy: never
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *image
  stop_grace_period: 30s
  depends_on:
    migrate: { condition: service_completed_successfully }
  healthcheck:
    <<: *check
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"

x-config: &config ./infra/thalweg.yaml:/etc/thalweg/thalweg.yaml:ro
# For a service that keeps nothing on disk.
x-scratch: &scratch ["/var/lib/thalweg:uid=1000,gid=1000,mode=0700"]

services:
  # It builds the image too, and all our services wait for it.
  migrate:
    <<: *image
    build: { context: ., dockerfile: infra/Dockerfile }
    pull_policy: build
    restart: "no"
    command: [migrate]
    environment:
      <<: [*environment, *store]
    secrets: [secret-key, clickhouse-thalweg]
    volumes: [*config]
    tmpfs: *scratch
    depends_on:
      kafka: { condition: service_healthy }
      schema-registry: { condition: service_healthy }
      clickhouse: { condition: service_healthy }

  edge:
    <<: *service
    command: [edge]
    hostname: edge
    environment: *environment
    secrets: [secret-key]
    # The spool: acknowledged messages that Kafka has not yet taken.
    volumes: [*config, "edge:/var/lib/thalweg"]
    ulimits:
      nofile: 262144
    ports:
      # sl651
      - ${BIND_ADDRESS:-127.0.0.1}:5651:5651/tcp
      - ${BIND_ADDRESS:-127.0.0.1}:5651:5651/udp
      # slt812
      - ${BIND_ADDRESS:-127.0.0.1}:5812:5812/tcp
      - ${BIND_ADDRESS:-127.0.0.1}:5812:5812/udp
      # szy206
      - ${BIND_ADDRESS:-127.0.0.1}:5206:5206/tcp
      - ${BIND_ADDRESS:-127.0.0.1}:5206:5206/udp
      # slz388
      - ${BIND_ADDRESS:-127.0.0.1}:5388:5388/tcp
      # alert2
      - ${BIND_ADDRESS:-127.0.0.1}:5620:5620/tcp
      # geohazard
      - ${BIND_ADDRESS:-127.0.0.1}:5801-5802:5801-5802/tcp
      - ${BIND_ADDRESS:-127.0.0.1}:5803:5803/udp
      - ${BIND_ADDRESS:-127.0.0.1}:5804:5804/tcp
      # the meters
      - ${BIND_ADDRESS:-127.0.0.1}:5702-5705:5702-5705/tcp
      - ${BIND_ADDRESS:-127.0.0.1}:5701-5704:5701-5704/udp
      - ${BIND_ADDRESS:-127.0.0.1}:5711-5713:5711-5713/udp

  decoder:
    <<: *service
    command: [decoder]
    environment: *environment
    secrets: [secret-key]
    volumes: [*config]
    tmpfs: *scratch

  sink:
    <<: *service
    command: [sink]
    environment:
      <<: [*environment, *store]
    secrets: [secret-key, clickhouse-thalweg]
    volumes: [*config]
    tmpfs: *scratch

  monitor:
    <<: *service
    command: [monitor]
    environment:
      <<: [*environment, *store]
    secrets: [secret-key, clickhouse-thalweg]
    volumes: [*config]
    tmpfs: *scratch

  exporter:
    <<: *service
    command: [exporter]
    environment:
      <<: [*environment, *store]
      THALWEG_ADMIN_TOKEN_FILE: /run/secrets/admin-token
      THALWEG_TSTP_HOST: 0.0.0.0
    secrets: [secret-key, clickhouse-thalweg, admin-token]
    volumes: [*config, "exporter:/var/lib/thalweg"]
    tmpfs: [/tmp]
    ports: ["127.0.0.1:8030:8030"]

  api:
    <<: *service
    command: [api]
    environment:
      <<: [*environment, *store]
      THALWEG_ADMIN_TOKEN_FILE: /run/secrets/admin-token
      THALWEG_API_HOST: 0.0.0.0
    secrets: [secret-key, clickhouse-thalweg, admin-token]
    volumes: [*config, "api:/var/lib/thalweg"]
    tmpfs: [/tmp]
    ports: ["127.0.0.1:8080:8080"]
    healthcheck:
      <<: *check
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:8080/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"

  # Its readings are stored like real ones.
  simulator:
    <<: *image
    profiles: [simulator]
    command: [simulate, --host, edge, --stations, "20", --history, "48", --reports, "0"]
    depends_on:
      edge: { condition: service_healthy }

  # Kafka and the registry ask for no credentials, so they publish no port.
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      # With no replica to fall back on, a write must be on disk before a station is acknowledged.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      <<: *check
      interval: 30s
      timeout: 30s
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]

  schema-registry:
    image: confluentinc/cp-schema-registry:8.0.0
    restart: unless-stopped
    environment:
      SCHEMA_REGISTRY_HOST_NAME: schema-registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: kafka:9092
      SCHEMA_REGISTRY_KAFKASTORE_TOPIC_REPLICATION_FACTOR: "1"
    depends_on:
      kafka: { condition: service_healthy }
    healthcheck:
      <<: *check
      test:
        - CMD
        - bash
        - -c
        - exec 3<>/dev/tcp/127.0.0.1/8081 && printf 'GET /subjects HTTP/1.0\r\n\r\n' >&3 && grep -q ' 200 ' <&3

  clickhouse:
    image: clickhouse/clickhouse-server:26.7
    restart: unless-stopped
    environment:
      CLICKHOUSE_SKIP_USER_SETUP: "1"
    secrets:
      - source: clickhouse-passwords
        target: /etc/clickhouse-server/users.d/thalweg-passwords.xml
    volumes:
      - ./infra/clickhouse/users.xml:/etc/clickhouse-server/users.d/thalweg.xml:ro
      - ./infra/clickhouse/server.xml:/etc/clickhouse-server/config.d/thalweg.xml:ro
      - clickhouse:/var/lib/clickhouse
    cap_add: [SYS_NICE]
    ulimits:
      nofile: 262144
    ports: ["127.0.0.1:8123:8123"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8123/ping"]

  # Its image holds no program that could ask it for its health, so this checks its configuration.
  otel-collector:
    image: otel/opentelemetry-collector-contrib:0.140.0
    restart: unless-stopped
    volumes: ["./infra/otel-collector.yaml:/etc/otelcol-contrib/config.yaml:ro"]
    healthcheck:
      <<: *check
      interval: 1m
      test: [CMD, /otelcol-contrib, validate, --config=/etc/otelcol-contrib/config.yaml]

  # Later images may have no wget for the health check.
  tempo:
    image: grafana/tempo:2.7.2
    restart: unless-stopped
    command: [-config.file=/etc/tempo.yaml]
    volumes: ["./infra/tempo.yaml:/etc/tempo.yaml:ro", "tempo:/var/tempo"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3200/ready"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes: ["./infra/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  grafana:
    image: grafana/grafana:12.2.1
    restart: unless-stopped
    # Its data source takes the password from a variable.
    entrypoint: [sh, -c, "CLICKHOUSE_PASSWORD=$$(cat /run/secrets/clickhouse-analyst) exec /run.sh"]
    environment:
      CLICKHOUSE_USER: analyst
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-admin
      GF_PLUGINS_PREINSTALL_SYNC: grafana-clickhouse-datasource@4.11.2
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    secrets: [grafana-admin, clickhouse-analyst]
    volumes:
      - ./dashboards/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./dashboards/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

secrets:
  admin-token: { file: ./secrets/admin-token }
  secret-key: { file: ./secrets/secret-key }
  grafana-admin: { file: ./secrets/grafana-admin }
  clickhouse-thalweg: { file: ./secrets/clickhouse-thalweg }
  clickhouse-analyst: { file: ./secrets/clickhouse-analyst }
  clickhouse-passwords: { file: ./secrets/clickhouse-passwords.xml }

volumes:
  edge:
  exporter:
  api:
  kafka:
  clickhouse:
  tempo:
  prometheus:
  grafana:
