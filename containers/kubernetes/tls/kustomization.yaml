# TLS for all four services, from the secret stemloom-tls. Name this under `components` to use it.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target: {kind: Deployment}
    path: deployment.yaml
