version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, gocyclo, misspell, nilerr, revive, unconvert, unparam]
  settings:
    gocyclo:
      min-complexity: 25
    gocritic:
      disabled-checks: [captLocal] # matrices keep their capitals
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
