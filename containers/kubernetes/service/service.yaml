apiVersion: v1
kind: Service
metadata:
  name: stemloom
spec:
  # Headless: the name resolves to every ready pod, and the client takes turns over them.
  clusterIP: None
  ports:
    - {name: grpc, port: 50051, appProtocol: grpc}
