apiVersion: apps/v1
kind: Deployment
metadata:
  name: each
spec:
  template:
    spec:
      volumes:
        - {name: tls, secret: {secretName: stemloom-tls}}
      containers:
        - name: stemloom
          volumeMounts:
            - {name: tls, mountPath: /etc/stemloom/tls, readOnly: true}
          env:
            - {name: STEMLOOM_SERVE_INSECURE, value: "0"}
            - {name: STEMLOOM_SERVE_TLS_CERT, value: /etc/stemloom/tls/tls.crt}
            - {name: STEMLOOM_SERVE_TLS_KEY, value: /etc/stemloom/tls/tls.key}
