# kubectl apply -k containers/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [folding, epm, alignment, multiple]
# components: [tls]
# Set newName to your registry's.
images:
  - {name: stemloom-folding, newName: stemloom-folding, newTag: latest}
  - {name: stemloom-epm, newName: stemloom-epm, newTag: latest}
  - {name: stemloom-alignment, newName: stemloom-alignment, newTag: latest}
  - {name: stemloom-multiple, newName: stemloom-multiple, newTag: latest}
