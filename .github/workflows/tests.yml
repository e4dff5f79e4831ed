name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The package on the three systems, by the README's own commands.
  package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      MAY_LACK: data,programs  # the real waters are not in the repository, and these runners have no QGIS
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0  # one test installs from this checkout's git URL
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python make.py demo
      - run: python make.py test

  # Lint, and the tests with real QGIS (3.22 in Debian 12, 3.40 in Debian 13) and Chromium.
  debian:
    strategy:
      fail-fast: false
      matrix:
        release: [bookworm, trixie]
    runs-on: ubuntu-latest
    container: debian:${{ matrix.release }}
    timeout-minutes: 60
    env:
      MAY_LACK: data
      LANG: C.UTF-8
    steps:
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends ca-certificates git make python3-venv
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory "*"
      - run: bash .ci/run
