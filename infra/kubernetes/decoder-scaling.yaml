# Scales the decoders on their lag. It needs KEDA, which asks Kafka itself.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: decoder
spec:
  scaleTargetRef: { name: decoder }
  minReplicaCount: 2
  # As kafka.partitions: more would have nothing to read.
  maxReplicaCount: 12
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # Each change makes the group pause and share out its partitions again.
        scaleDown: { stabilizationWindowSeconds: 900 }
  triggers:
    # With no topic, it adds up all that the group reads.
    - type: kafka
      authenticationRef: { name: kafka }
      metadata:
        bootstrapServers: kafka.example:9093
        consumerGroup: thalweg.decoder
        lagThreshold: "20000"
        offsetResetPolicy: earliest
        tls: enable
        sasl: scram_sha512
        username: thalweg
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: kafka
spec:
  secretTargetRef:
    - { parameter: password, name: thalweg, key: kafka-password }
