# A tag such as v0.1.0 builds everything that users install, and attaches it to a draft release.
name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    outputs:
      version: ${{ steps.names.outputs.version }}
      image: ${{ steps.names.outputs.image }}
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0}
      - id: names
        name: The tag is the version, and every file has it
        run: |
          read -r version image < <(python3 .ci/version.py)
          test "$GITHUB_REF_NAME" = "v$version"
          git diff --exit-code
          printf 'version=%s\nimage=%s\n' "$version" "$image" >> "$GITHUB_OUTPUT"
      - run: make lint test site
      - run: |
          .venv/bin/pip install build
          .venv/bin/python -m build --sdist
          tar -czf dist/manual.tar.gz site
      - uses: actions/upload-artifact@v4
        with: {name: source, path: dist}

  wheels:
    needs: check
    runs-on: ubuntu-24.04
    strategy:
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "${{ matrix.python }}"}
      - run: |
          make wheel
          .venv/bin/pip install dist/*.whl
          .venv/bin/stemloom align docs/examples/trna.dbn | grep 'score 111'
      - uses: actions/upload-artifact@v4
        with: {name: "wheel-${{ matrix.python }}", path: dist}

  images:
    needs: check
    runs-on: ubuntu-24.04
    env:
      VERSION: ${{ needs.check.outputs.version }}
      IMAGE: ${{ needs.check.outputs.image }}
    steps:
      - uses: actions/checkout@v4
      - run: |
          make images ENGINE=docker
          docker save "$IMAGE"-{cli,folding,epm,alignment,multiple}:"$VERSION" | gzip > images.tar.gz
      - uses: actions/upload-artifact@v4
        with: {name: images, path: images.tar.gz}

  conda:
    needs: check
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with: {environment-name: build, create-args: rattler-build}
      - run: make conda
        shell: bash -el {0}
      - uses: actions/upload-artifact@v4
        with: {name: conda, path: "dist/conda/*/*.conda"}

  draft:
    needs: [wheels, images, conda]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
      - run: find . -type f -exec gh release create "$GITHUB_REF_NAME" --draft --notes "" {} +
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
