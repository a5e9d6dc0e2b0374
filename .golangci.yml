version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - gosec
    - intrange
    - modernize
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
    # No misspell: the sources hold German.
  settings:
    errcheck:
      exclude-functions:
        # Printing to the terminal has no better place to report its failure.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gosec:
      excludes:
        - G104 # errcheck covers unhandled errors
        - G304 # opening the files that its user names is this program's job
        - G703 # the same paths, found by taint analysis
    staticcheck:
      dot-import-whitelist: [leitpult/engine/enginetest]
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # Tests hold made-up secrets, use seeded randomness and start the built binary.
      - path: _test\.go
        linters: [gosec]
      # Tests read better with their shared vocabulary unqualified; staticcheck allows no other dot import.
      - path: _test\.go
        linters: [revive]
        text: dot-imports
      # A deferred Close of something only read has nothing to report.
      - linters: [errcheck]
        source: '^\s*defer .*\.(Close|Rollback)\(\)'

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
