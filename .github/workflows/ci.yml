name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  CARGO_TERM_COLOR: always
  # A missing adapter fails the GPU tests, instead of skipping them.
  TRISTIM_REQUIRE_GPU: "1"
  # Cargo.toml's rust-version. A newer clippy may have new warnings.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  linux:
    name: Linux (lavapipe)
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: .ci/run

  native:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: macOS (Metal)
            os: macos-15
            backend: metal
            adapter: ""
          - name: Windows (DX12 through WARP)
            os: windows-2025
            backend: dx12
            adapter: Microsoft Basic Render Driver
    env:
      WGPU_BACKEND: ${{ matrix.backend }}
      WGPU_ADAPTER_NAME: ${{ matrix.adapter }}
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: cargo test --locked --no-fail-fast
      - name: Print the errors of this adapter
        if: ${{ !cancelled() }}
        run: cargo run --locked -- verify --backend gpu
