# Stemloom needs this part of gRPC, which conda-forge lacks.
package:
  name: grpcio-reflection
  version: "1.82.1"

source:
  url: https://pypi.org/packages/py3/g/grpcio-reflection/grpcio_reflection-1.82.1-py3-none-any.whl
  sha256: 4df1a3b9c62a3dbdd910a0f277428bc8f5da03a51057a5e61cd2201b09d985c5

build:
  number: 0
  noarch: python
  script: $PYTHON -m pip install *.whl --no-deps

requirements:
  host: [python >=3.10, pip]
  run: [python >=3.10, grpcio >=1.82.1, "protobuf >=7.35.1,<8"]

tests:
  - python:
      imports: [grpc_reflection]

about:
  summary: The standard reflection service of gRPC
  license: Apache-2.0
