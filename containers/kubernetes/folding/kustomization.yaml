apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../service]
nameSuffix: -folding
labels: [{pairs: {app.kubernetes.io/component: folding}, includeSelectors: true}]
images: [{name: stemloom-service, newName: stemloom-folding}]
