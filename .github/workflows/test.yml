name: test
on: [push, pull_request]

jobs:
  debian-12:
    runs-on: ubuntu-latest
    # Debian 12, with the oldest Rust that Cargo.toml allows.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: scripts/test
