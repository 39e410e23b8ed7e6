# kubectl apply --server-side -k infra/kubernetes. It needs a secret first: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: thalweg

resources:
  - edge.yaml
  - decoder.yaml
  - decoder-scaling.yaml
  - sink.yaml
  - monitor.yaml
  - exporter.yaml
  - api.yaml

labels:
  - pairs: { app.kubernetes.io/name: thalweg }
    includeTemplates: true

# Name the registry that you have pushed the image to.
images:
  - name: thalweg
    newName: registry.example/thalweg

# Its name takes a hash of its contents, so a change restarts the pods.
configMapGenerator:
  - name: thalweg
    files: [thalweg.yaml]
