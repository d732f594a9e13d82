# `make images` builds every target.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY services services
# The wheel carries the kernels for every level of processor, so no container has to compile.
# Both secrets are optional: pip's settings and the certificates of a private index.
RUN --mount=type=secret,id=pip_conf,target=/etc/pip.conf \
    --mount=type=secret,id=ca_bundle \
    if [ -s /run/secrets/ca_bundle ]; then export PIP_CERT=/run/secrets/ca_bundle; fi \
    && python3 -m venv /opt/stemloom \
    && HATCH_BUILD_HOOK_ENABLE_CUSTOM=true \
    /opt/stemloom/bin/pip wheel --no-cache-dir --no-deps --wheel-dir dist . \
    && /opt/stemloom/bin/pip install --no-cache-dir --constraint constraints.txt dist/*.whl

FROM ${BASE_IMAGE} AS runtime
# Nextflow measures its tasks with ps.
# hadolint ignore=DL3008
RUN command -v ps || (apt-get update && apt-get install -y --no-install-recommends procps \
    && rm -rf /var/lib/apt/lists/*)
COPY --from=build /opt/stemloom /opt/stemloom
ENV PATH=/opt/stemloom/bin:${PATH}
USER 65532:65532

FROM runtime AS service
# A service refuses to start like this until it has TLS, or STEMLOOM_SERVE_INSECURE=1.
ENV STEMLOOM_SERVE_LISTEN=0.0.0.0:50051
# The health check needs no certificate there, and /dev/shm is writable under a read-only root.
ENV STEMLOOM_SERVE_HEALTH=unix:/dev/shm/stemloom-health
EXPOSE 50051
HEALTHCHECK --start-period=60s \
    CMD ["sh", "-c", "stemloom health --server $STEMLOOM_SERVE_HEALTH"]
ENTRYPOINT ["stemloom", "serve"]

FROM service AS folding
CMD ["folding"]

FROM service AS epm
CMD ["epm"]

FROM service AS alignment
CMD ["alignment"]

FROM service AS multiple
CMD ["multiple"]

# No entry point, since Galaxy and Nextflow start a shell in it.
FROM runtime AS cli
CMD ["stemloom", "--help"]
