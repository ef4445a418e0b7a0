# Save as .gitlab-ci.yml in the repository that has the folder "specs", and add a pipeline schedule.
# Set the CI/CD variable GOFREPORT_ARCHIVE to the address of the linux_amd64 archive.
audit:
  image: alpine:3
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
    - if: $CI_PIPELINE_SOURCE == "web"
  # One run at a time, so that each starts from the history of the one before.
  resource_group: audit
  cache:
    key: audit-history
    paths: [history]
    when: always
  before_script:
    - mkdir -p /opt/gofreport
    - wget -qO- "$GOFREPORT_ARCHIVE" | tar -xz --strip-components=1 -C /opt/gofreport
    - export PATH="/opt/gofreport:$PATH"
  script:
    - gofreport run specs -o out --history history --format junit
  artifacts:
    when: always
    paths: [out, history]
    reports:
      junit: out/*/junit.xml
