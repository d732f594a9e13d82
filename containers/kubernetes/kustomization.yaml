# kubectl apply -k containers/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [folding, epm, alignment, multiple]
# components: [tls]
# For your registry, set the image's name in pyproject.toml and run `make version`.
images:
  - {name: stemloom-folding, newName: stemloom-folding, newTag: 0.1.0}
  - {name: stemloom-epm, newName: stemloom-epm, newTag: 0.1.0}
  - {name: stemloom-alignment, newName: stemloom-alignment, newTag: 0.1.0}
  - {name: stemloom-multiple, newName: stemloom-multiple, newTag: 0.1.0}
