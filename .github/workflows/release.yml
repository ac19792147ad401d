name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          - {os: ubuntu-24.04, target: x86_64-unknown-linux-gnu}
          - {os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu}
          - {os: macos-latest, target: aarch64-apple-darwin}
          - {os: windows-latest, target: x86_64-pc-windows-msvc, suffix: .exe}
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      BINARY: target/${{ matrix.target }}/release/tieout${{ matrix.suffix }}
      NAME: tieout-${{ github.ref_name }}-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: '3.13'
      # One build gives the wheel and the binary. On Linux it is made against glibc 2.28, so that
      # both also run on systems that are older than the runner.
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: '1.95'
          target: ${{ matrix.target }}
          manylinux: '2_28'
          args: --release --out wheels
      - name: Check the five papers against their snapshots with this very wheel and binary
        run: |
          python -m pip install --no-index wheels/*.whl
          python -m tieout init "$RUNNER_TEMP/demo"
          python -m tieout check "$RUNNER_TEMP/demo/specs" --locked
          "$BINARY" check "$RUNNER_TEMP/demo/specs" --locked
      - name: Archive
        run: |
          mkdir "$NAME"
          cp "$BINARY" README.md LICENSE-APACHE LICENSE-MIT "$NAME"
          tar -czf "$NAME.tar.gz" "$NAME"
          cp wheels/*.whl .
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: |
            tieout-*.tar.gz
            tieout-*.whl

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - run: sha256sum tieout-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes tieout-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
