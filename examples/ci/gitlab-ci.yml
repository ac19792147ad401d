# Copy to .gitlab-ci.yml, and set the CI/CD variable TIEOUT_WHEEL to the URL or path of tieout's
# wheel for Linux. Add a weekly pipeline schedule: a commit's verdict never changes, so only a
# scheduled run sees a waiver expire.
tieout:
  stage: test
  image: python:3.13
  timeout: 30m
  before_script:
    - pip install "${TIEOUT_WHEEL:?}"
    # Install or build your pricer here, and add `--pricer NAME` below.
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
