# What the four services share.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml, autoscaler.yaml, disruption.yaml]
labels: [{pairs: {app.kubernetes.io/name: stemloom}, includeSelectors: true}]
