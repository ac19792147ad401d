# Copy to .github/workflows/tieout.yml, and set the repository variables TIEOUT_GIT (the URL of
# tieout's repository) and TIEOUT_REV (a commit of it).
name: tieout

on:
  push:
    branches: [main]
  pull_request:
  # A commit's verdict never changes, so only a scheduled run sees a waiver expire.
  schedule:
    - cron: '17 5 * * 1'

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false

      - id: cache
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/tieout
          key: tieout-${{ runner.os }}-${{ runner.arch }}-${{ vars.TIEOUT_REV }}

      - name: Install tieout
        if: steps.cache.outputs.cache-hit != 'true'
        env:
          TIEOUT_GIT: ${{ vars.TIEOUT_GIT }}
          TIEOUT_REV: ${{ vars.TIEOUT_REV }}
        run: cargo install --locked --git "${TIEOUT_GIT:?}" --rev "${TIEOUT_REV:?}" tieout

      # Build your pricer here, and add `--pricer NAME` below.

      - name: Check the specs
        run: |
          as_of=$(git log -1 --format=%cs)
          if [ "$GITHUB_EVENT_NAME" = schedule ]; then as_of=$(date -u +%F); fi
          tieout check --locked --as-of "$as_of" --format github \
            --report tieout.md --report tieout.json

      - name: Write the summary
        if: ${{ !cancelled() && hashFiles('tieout.md') != '' }}
        run: cat tieout.md >> "$GITHUB_STEP_SUMMARY"

      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: tieout
          path: tieout.json
          if-no-files-found: ignore
