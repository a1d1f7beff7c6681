version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - unconvert
    - revive
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    revive:
      rules:
        - name: exported
        - name: package-comments
  exclusions:
    rules:
      # Prose is British, and tests quote misspelt names on purpose.
      - linters: [misspell]
        path: _test\.go
formatters:
  enable:
    - gofmt
