apiVersion: apps/v1
kind: Deployment
metadata:
  name: stemloom
spec:
  # Cluster DNS keeps an answer for up to 30 s. An old pod stays until clients can see the new one.
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}
  minReadySeconds: 35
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
            - {name: STEMLOOM_SERVE_INSECURE, value: "1"}
            # The kubelet's probes speak no TLS, so they have a port of their own.
            - {name: STEMLOOM_SERVE_HEALTH, value: "0.0.0.0:50050"}
            - {name: STEMLOOM_SERVE_METRICS, value: "0.0.0.0:9090"}
            - {name: STEMLOOM_SERVE_DRAIN_TIMEOUT, value: "600"}
            # Three quarters of the limit: past that limit, the whole container is killed.
            - {name: STEMLOOM_SERVE_MAX_MEMORY, value: 3G}
            - name: STEMLOOM_TOKEN
              valueFrom:
                secretKeyRef: {name: stemloom-token, key: token}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50050}
            - {name: metrics, containerPort: 9090}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          startupProbe: {grpc: {port: 50050}, periodSeconds: 2, failureThreshold: 150}
          readinessProbe: {grpc: {port: 50050}, periodSeconds: 5, timeoutSeconds: 3}
          livenessProbe: {grpc: {port: 50050}, periodSeconds: 20, timeoutSeconds: 10}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
