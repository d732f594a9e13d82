context:
  version: "0.1.0"

package:
  name: stemloom
  version: ${{ version }}

# For a channel, give the `url` and `sha256` of the release's source archive instead.
source:
  path: ../..

build:
  number: 0
  skip:
    - win
    - match(python, "<3.11")
  script:
    env:
      # The package carries its kernels for every level of processor.
      HATCH_BUILD_HOOK_ENABLE_CUSTOM: "true"
    content: $PYTHON -m pip install . --no-deps --no-build-isolation --no-cache-dir
  python:
    entry_points:
      - stemloom = stemloom.cli.main:run
  dynamic_linking:
    # The kernels need no library, so there is no path in them to change.
    binary_relocation: false

requirements:
  build:
    - ${{ compiler('c') }}
  host:
    - python
    - pip
    - hatchling >=1.27
    # The kernels are compiled by importing their modules.
    - lazy-loader >=0.4
    - numba >=0.68,<0.69
    - numpy >=2
    - scipy >=1.13
    - rustworkx >=0.15
  run:
    - python
    - viennarna >=2.7,<2.9
    - click >=8.5
    - grpcio >=1.82
    - grpcio-health-checking >=1.82
    - grpcio-reflection >=1.82
    - grpcio-status >=1.82
    - jinja2 >=3.1
    - lazy-loader >=0.4
    - matplotlib-base >=3.10
    - numba >=0.68,<0.69
    - numpy >=2
    - pillow >=10
    - prometheus_client >=0.20
    - protobuf >=7.35.1
    - pyyaml >=6
    - rich >=13
    - rustworkx >=0.15
    - scipy >=1.13
  run_exports:
    - ${{ pin_subpackage('stemloom', upper_bound='x.x') }}

tests:
  - python:
      imports: [stemloom, stemloom.rpc.client, stemloom.rpc.serving.front]
      # Conda's ViennaRNA is not installed by pip.
      pip_check: false
  - script:
      - printf '>a\nGGGGCGAAAGCCCC\n>b\nGGCGCGAAAAGCGCC\n' > two.fa
      - stemloom fold two.fa | grep -F '(((((....)))))'
      - STEMLOOM_CACHE=$PWD/cache stemloom msa two.fa --plot two.png | grep consensus
      # Nothing had to be compiled.
      - test ! -e cache

about:
  summary: Compare RNAs by sequence and secondary structure together
  license: MIT
  license_family: MIT
  license_file: LICENSE
