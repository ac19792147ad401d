# Copy to .github/workflows/tieout.yml, and set the repository variable TIEOUT_WHEEL to the URL or
# path of tieout's wheel for Linux.
name: tieout

on:
  push:
    branches: [main]
  pull_request:
  # A commit's verdict never changes, so only a scheduled run sees a waiver expire. GitHub stops
  # the schedule of a public repository after 60 days without activity.
  schedule:
    - cron: '17 5 * * 1'

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false

      - uses: actions/setup-python@v7
        with:
          python-version: '3.13'

      - name: Install tieout
        env:
          TIEOUT_WHEEL: ${{ vars.TIEOUT_WHEEL }}
        run: pip install "${TIEOUT_WHEEL:?}"

      # Install or build your pricer here, and add `--pricer NAME` below.

      - name: Check the specs
        run: |
          as_of=$(git log -1 --format=%cs)
          if [ "$GITHUB_EVENT_NAME" = schedule ]; then as_of=$(date -u +%F); fi
          tieout check --locked --as-of "$as_of" --format github \
            --report tieout.md --report tieout.json

      - name: Write the summary
        if: ${{ !cancelled() && hashFiles('tieout.md') != '' }}
        run: cat tieout.md >> "$GITHUB_STEP_SUMMARY"

      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: tieout
          path: tieout.json
          if-no-files-found: ignore
