# Copy to .gitlab-ci.yml, and set the CI/CD variables TIEOUT_GIT (the URL of tieout's repository)
# and TIEOUT_REV (a commit of it). Add a weekly pipeline schedule: a commit's verdict never
# changes, so only a scheduled run sees a waiver expire.
tieout:
  stage: test
  image: rust:1.95
  timeout: 30m
  cache:
    key: tieout-$TIEOUT_REV
    paths: [.tieout/]
    when: always
  before_script:
    - export PATH="$CI_PROJECT_DIR/.tieout/bin:$PATH"
    - |
      [ -x .tieout/bin/tieout ] ||
        cargo install --locked --root .tieout --git "${TIEOUT_GIT:?}" --rev "${TIEOUT_REV:?}" tieout
    # Build your pricer here, and add `--pricer NAME` below.
  script:
    - |
      as_of=$(git log -1 --format=%cs)
      if [ "$CI_PIPELINE_SOURCE" = schedule ]; then as_of=$(date -u +%F); fi
      tieout check --locked --as-of "$as_of" --report tieout.xml --report tieout.json
  artifacts:
    when: always
    paths: [tieout.json]
    reports:
      junit: tieout.xml
