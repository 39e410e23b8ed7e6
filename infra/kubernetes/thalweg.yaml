# Put in your own servers, here and in decoder-scaling.yaml. Each pod names its secrets' files.
kafka:
  brokers: [kafka.example:9093]
  partitions: 12
  tls: true
  sasl: { mechanism: scram-sha-512, username: thalweg }
  schemaRegistry: { url: "https://registry.example" }

clickhouse:
  url: https://clickhouse.example:8443
  username: thalweg
  cluster: { name: thalweg }

api: { host: 0.0.0.0 }
tstp: { host: 0.0.0.0 }
health: { host: 0.0.0.0, port: 9464 }

# A listener's ports go in edge.yaml too.
listeners:
  sl651: { host: 0.0.0.0, unknownStations: refuse }
