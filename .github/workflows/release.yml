name: Release

# It builds and tests the files of a release, and keeps them as artifacts. It publishes nothing.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: rustup update stable
      - run: xtask/release/build ${{ matrix.target }} dist
      - name: Test on the oldest Python
        run: xtask/release/try dist
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - name: Test on the newest Python
        run: xtask/release/try dist
      - uses: actions/upload-artifact@v4
        with:
          name: segproc-${{ matrix.target }}
          path: dist

  # The edition for QGIS's plugin repository, which fetches the program from the tag's release.
  plugin:
    needs: build
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: built
          merge-multiple: true
      - run: |
          tar -xzf built/segproc-x86_64-unknown-linux-gnu.tar.gz
          segproc/segproc qgis-plugin segproc-qgis.zip --without-program
          address=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/download/$GITHUB_REF_NAME
          python3 xtask/release/plugin.py segproc-qgis.zip "$address" built
      - uses: actions/upload-artifact@v4
        with:
          name: segproc-qgis
          path: segproc-qgis.zip

  source:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - run: rustup update stable
      - run: python -m pip install maturin
      - run: maturin sdist --manifest-path crates/segproc-py/Cargo.toml --out dist
      - name: Install it away from the checkout
        working-directory: ${{ runner.temp }}
        run: |
          python -m pip install "$GITHUB_WORKSPACE"/dist/*.tar.gz
          segproc sample demo
          python -c 'import segproc; print(segproc.lengths("demo/quarry.zip"))'
      - uses: actions/upload-artifact@v4
        with:
          name: segproc-source
          path: dist
