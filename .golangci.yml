version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, gocyclo, lll, misspell, nilerr, revive, unconvert, unparam]
  settings:
    gocyclo:
      min-complexity: 25
    gocritic:
      disabled-checks: [captLocal] # matrices keep their capitals
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    lll:
      line-length: 120
    depguard: # docs/architecture.md explains these rules
      rules:
        model-types:
          files: ["$all", "!$test", "!**/internal/models/**"]
          list-mode: lax
          allow: [github.com/gofreport/gofreport/internal/models/catalog]
          deny:
            - {pkg: github.com/gofreport/gofreport/internal/models/, desc: ask a fit for an interface of internal/model}
        checks-and-interfaces:
          files: ["**/analyses/**", "**/internal/check/**", "**/internal/model/**", "!$test"]
          deny:
            - {pkg: github.com/gofreport/gofreport/internal/models/, desc: a check requires interfaces and names no type of model}
        models:
          files: ["**/internal/models/**", "!$test"]
          deny:
            - {pkg: github.com/gofreport/gofreport/analyses, desc: a model knows no check}
            - {pkg: github.com/gofreport/gofreport/internal/check, desc: a model knows no check}
        command:
          files: ["**/cmd/**", "!$test"]
          deny:
            - {pkg: github.com/gofreport/gofreport/internal/model, desc: "the command has flags, the terminal and exit codes"}
            - {pkg: github.com/gofreport/gofreport/analyses, desc: "the command has flags, the terminal and exit codes"}
            - {pkg: github.com/gofreport/gofreport/internal/check, desc: "the command has flags, the terminal and exit codes"}
        audit:
          files: ["**/internal/audit/*.go", "!$test"]
          deny:
            - {pkg: os, desc: the audit takes its tables in memory}
            - {pkg: github.com/gofreport/gofreport/internal/data/read, desc: the audit takes its tables in memory}
            - {pkg: github.com/gofreport/gofreport/internal/runs, desc: the audit writes no file}
            - {pkg: github.com/gofreport/gofreport/internal/study, desc: a study calls the audit}
        verdict:
          files: ["**/internal/verdict/**", "!$test"]
          deny:
            - {pkg: github.com/gofreport/gofreport/internal/model, desc: a verdict follows from the votes alone}
            - {pkg: github.com/gofreport/gofreport/internal/check, desc: a verdict follows from the votes alone}
            - {pkg: github.com/gofreport/gofreport/internal/content, desc: the audit words a verdict}
        remedy:
          files: ["**/internal/remedy/**", "!$test"]
          deny:
            - {pkg: os, desc: a remedy is tried on tables in memory}
        runs:
          files: ["**/internal/runs/**", "!$test"]
          deny:
            - {pkg: github.com/gofreport/gofreport/internal/model, desc: runs compute no statistics}
            - {pkg: github.com/gofreport/gofreport/internal/numeric, desc: runs compute no statistics}
            - {pkg: github.com/gofreport/gofreport/analyses, desc: runs compute no statistics}
        data:
          files: ["**/internal/data/**", "**/internal/formula/**", "!$test"]
          deny:
            - {pkg: github.com/gofreport/gofreport/internal/model, desc: data and formulas know no model}
        numeric:
          files: ["**/internal/numeric/**", "!$test"]
          deny:
            - {pkg: github.com/gofreport/gofreport/internal/specfile, desc: numeric code takes and returns numbers}
            - {pkg: github.com/gofreport/gofreport/spec, desc: numeric code takes and returns numbers}
            - {pkg: github.com/gofreport/gofreport/result, desc: numeric code takes and returns numbers}
            - {pkg: github.com/gofreport/gofreport/internal/content, desc: numeric code takes and returns numbers}
  exclusions:
    rules:
      - {linters: [lll], source: '`(key|json):"'} # Go cannot continue a struct tag on another line
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
