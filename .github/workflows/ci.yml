name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    # A whole virtual machine with passwordless sudo: labs need real namespaces.
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    env:
      EMU_TEST_SUDO: "1"
      # Not "data": the measured maps and packet vectors are not ours to commit.
      EMU_TEST_REQUIRE: privilege tools
    steps:
      - uses: actions/checkout@v4
      - name: Prepare the runner
        run: |
          rustup update stable
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
          if ! sudo modprobe sch_netem; then
            sudo apt-get update
            sudo apt-get install -y "linux-modules-extra-$(uname -r)"
            sudo modprobe sch_netem
          fi
      - run: make lint
      - run: make test
      - run: make test-slurm
      - run: make test-dist ARGS=--git
      - name: Run Tiscali, through this project's own action
        uses: ./
        with:
          lab: tiscali.yaml
          artifact: tiscali-report
