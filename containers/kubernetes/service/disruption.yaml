apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: stemloom
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: stemloom}}
