name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run
        env:
          MATVERIFY_CHROMIUM: google-chrome

  # The same checks of behaviour without make or a POSIX shell. Each step is one command, since
  # PowerShell reports only the last command's failure.
  other-platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install -e ".[dev]"
      # These run in the platform's own encoding, as a user's commands do.
      - run: matverify --K 6 --certificate c.json.gz
      - run: python -I -S matverify/recheck.py c.json.gz
      - run: matverify explain --K 2 --picture p.pdf
      - run: matverify sweep --max-K 3
      - run: matverify prove --check proofs
      - run: python -m pytest -q -n auto
        env:
          PYTHONUTF8: "1" # the tests read and write their samples as UTF-8
          MATVERIFY_CHROMIUM: none # the job on Linux opens the site in a browser
