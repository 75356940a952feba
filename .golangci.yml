version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - nilerr
    - rowserrcheck
    - unconvert
  exclusions:
    presets: [std-error-handling]
  settings:
    depguard:
      rules:
        pure:
          files:
            - "**/internal/{dist,fit,compound,random,copula,cover,reserve,curve,outcome,basel,books,exact,adjust,engine,ama,oprisk,solvency,rules,dataset,figure,setting}/**"
            - "!$test"
          deny:
            - { pkg: os, desc: "calculations read no files" }
            - { pkg: net, desc: "calculations use no network" }
            - { pkg: database/sql, desc: "calculations use no database" }
            - { pkg: gorm.io, desc: "calculations use no database" }
            - { pkg: time$, desc: "calculations have no clock: use internal/calendar" }
            - { pkg: math/rand, desc: "draws are keyed by seed, risk and path: use internal/random" }
            - { pkg: github.com/jung-kurt/gofpdf, desc: "calculations do not render" }
            - { pkg: regcap/reports, desc: "imports point inward" }
            - { pkg: regcap/models, desc: "imports point inward" }
            - { pkg: regcap/jobs, desc: "imports point inward" }
            - { pkg: regcap/internal/source, desc: "imports point inward" }
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
