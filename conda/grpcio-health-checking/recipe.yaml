# Stemloom needs this part of gRPC, which conda-forge lacks.
package:
  name: grpcio-health-checking
  version: "1.82.1"

source:
  url: https://pypi.org/packages/py3/g/grpcio-health-checking/grpcio_health_checking-1.82.1-py3-none-any.whl
  sha256: 622ed6663daf0b8c9dedb4e95a48f6db080a8129922742b5141c63cfab373219

build:
  number: 0
  noarch: python
  script: $PYTHON -m pip install *.whl --no-deps

requirements:
  host: [python >=3.10, pip]
  run: [python >=3.10, grpcio >=1.82.1, "protobuf >=7.35.1,<8"]

tests:
  - python:
      imports: [grpc_health]

about:
  summary: The standard health checking service of gRPC
  license: Apache-2.0
