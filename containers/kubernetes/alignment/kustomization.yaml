apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../service]
nameSuffix: -alignment
labels: [{pairs: {app.kubernetes.io/component: alignment}, includeSelectors: true}]
images: [{name: stemloom-service, newName: stemloom-alignment}]
