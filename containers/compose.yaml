# The four services, each on a port of this machine's loopback.
name: stemloom

x-service: &service
  read_only: true
  cap_drop: [ALL]
  security_opt: [no-new-privileges]
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    # Within the compose network alone. To publish a port more widely, set up TLS instead.
    STEMLOOM_SERVE_INSECURE: "1"
    STEMLOOM_SERVE_MAX_MEMORY: ${STEMLOOM_JOB_MEMORY:-4G}

services:
  folding:
    <<: *service
    image: stemloom-folding:0.1.0
    build: {context: .., dockerfile: containers/Dockerfile, target: folding}
    ports: ["127.0.0.1:50051:50051"]
  epm:
    <<: *service
    image: stemloom-epm:0.1.0
    build: {context: .., dockerfile: containers/Dockerfile, target: epm}
    ports: ["127.0.0.1:50052:50051"]
  alignment:
    <<: *service
    image: stemloom-alignment:0.1.0
    build: {context: .., dockerfile: containers/Dockerfile, target: alignment}
    ports: ["127.0.0.1:50053:50051"]
  multiple:
    <<: *service
    image: stemloom-multiple:0.1.0
    build: {context: .., dockerfile: containers/Dockerfile, target: multiple}
    ports: ["127.0.0.1:50054:50051"]
