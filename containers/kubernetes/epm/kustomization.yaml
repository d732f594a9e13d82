apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../service]
nameSuffix: -epm
labels: [{pairs: {app.kubernetes.io/component: epm}, includeSelectors: true}]
images: [{name: stemloom-service, newName: stemloom-epm}]
