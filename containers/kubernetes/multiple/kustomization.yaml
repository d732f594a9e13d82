apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../service]
nameSuffix: -multiple
labels: [{pairs: {app.kubernetes.io/component: multiple}, includeSelectors: true}]
images: [{name: stemloom-service, newName: stemloom-multiple}]
