apiVersion: apps/v1
kind: Deployment
metadata:
  name: stemloom
spec:
  template:
    metadata:
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      automountServiceAccountToken: false
      # Their variables, such as STEMLOOM_FOLDING_PORT, would look like settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 630
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: stemloom
          image: stemloom-service
          env:
            # The kubelet's gRPC probes speak no TLS. Encrypt with a service mesh, or mount
            # certificates and probe with `stemloom health`.
            - {name: STEMLOOM_SERVE_INSECURE, value: "1"}
            - {name: STEMLOOM_SERVE_METRICS, value: "0.0.0.0:9090"}
            - {name: STEMLOOM_SERVE_DRAIN_TIMEOUT, value: "600"}
            - {name: STEMLOOM_SERVE_MAX_MEMORY, value: 2500M}
            - name: STEMLOOM_TOKEN
              valueFrom:
                secretKeyRef: {name: stemloom-token, key: token}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9090}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          startupProbe: {grpc: {port: 50051}, periodSeconds: 2, failureThreshold: 150}
          readinessProbe: {grpc: {port: 50051}, periodSeconds: 5, timeoutSeconds: 3}
          livenessProbe: {grpc: {port: 50051}, periodSeconds: 20, timeoutSeconds: 10}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
