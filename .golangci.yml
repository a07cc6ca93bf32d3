version: "2"

run:
  timeout: 15m

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gocheckcompilerdirectives
    - intrange
    - nolintlint
    - unconvert
    - usetesting
  exclusions:
    presets: [std-error-handling]
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    # The direction of imports, from the bottom up, as docs/architecture.md draws it. Each rule denies all of krigo but
    # what it allows: in lax mode the longer of an allowed and a denied prefix wins. "$" ends a path.
    depguard:
      rules:
        base:
          list-mode: lax
          files:
            - ${base-path}/internal/base/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
          deny:
            - pkg: github.com/krigo/krigo
              desc: base builds on nothing else
        foundations:
          list-mode: lax
          files:
            - ${base-path}/cl/**
            - ${base-path}/host/**
            - ${base-path}/model/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
            - github.com/krigo/krigo/cl$
          deny:
            - pkg: github.com/krigo/krigo
              desc: cl, host and model build only on base
        observations:
          list-mode: lax
          files:
            - ${base-path}/modules/stdom/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
          deny:
            - pkg: github.com/krigo/krigo
              desc: stdom holds the observations, on which numeric and the other modules build
            - pkg: os$
              desc: numerics know nothing of files
            - pkg: flag$
              desc: numerics know nothing of flags
            - pkg: github.com/BurntSushi/toml
              desc: numerics know nothing of jobs
        numeric:
          list-mode: lax
          files:
            - ${base-path}/internal/numeric/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
            - github.com/krigo/krigo/cl$
            - github.com/krigo/krigo/host$
            - github.com/krigo/krigo/model$
            - github.com/krigo/krigo/internal/numeric/
            - github.com/krigo/krigo/modules/stdom$
          deny:
            - pkg: github.com/krigo/krigo
              desc: numeric knows the observations, and no other module
            - pkg: os$
              desc: numerics know nothing of files
            - pkg: flag$
              desc: numerics know nothing of flags
            - pkg: github.com/BurntSushi/toml
              desc: numerics know nothing of jobs
        modules:
          list-mode: lax
          files:
            - ${base-path}/modules/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
            - github.com/krigo/krigo/cl$
            - github.com/krigo/krigo/host$
            - github.com/krigo/krigo/model$
            - github.com/krigo/krigo/internal/numeric/
            - github.com/krigo/krigo/modules/stdom$
            - github.com/krigo/krigo/modules/astpsm
            - github.com/krigo/krigo/modules/aidw/internal/
            - github.com/krigo/krigo/modules/ostkim/internal/
            - github.com/krigo/krigo/modules/stvmfm/internal/
          deny:
            - pkg: github.com/krigo/krigo
              desc: a module knows nothing of jobs or files, and of other modules only stdom and astpsm
            - pkg: os$
              desc: numerics know nothing of files
            - pkg: flag$
              desc: numerics know nothing of flags
            - pkg: github.com/BurntSushi/toml
              desc: numerics know nothing of jobs
        read:
          list-mode: lax
          files:
            - ${base-path}/config/**
            - ${base-path}/internal/read/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
            - github.com/krigo/krigo/config$
            - github.com/krigo/krigo/model$
            - github.com/krigo/krigo/internal/numeric/
            - github.com/krigo/krigo/internal/read/
          deny:
            - pkg: github.com/krigo/krigo
              desc: reading knows the job, and nothing of what becomes of the data
        formats:
          list-mode: lax
          files:
            - ${base-path}/internal/write/**
            - "!${base-path}/internal/write/report/*.go"
            - "!${base-path}/internal/write/jsonform/**"
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
            - github.com/krigo/krigo/internal/numeric/
            - github.com/krigo/krigo/internal/read/
            - github.com/krigo/krigo/internal/write/output$
            - github.com/krigo/krigo/internal/write/chart$
            - github.com/krigo/krigo/internal/write/atomicfile$
            - github.com/krigo/krigo/internal/write/report/section$
          deny:
            - pkg: github.com/krigo/krigo
              desc: a format knows nothing of the steps whose results it holds
        machinery:
          list-mode: lax
          files:
            - ${base-path}/internal/run/*/**
            - "!${base-path}/internal/run/pipeline/**"
            - "!${base-path}/internal/run/serve/**"
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
            - github.com/krigo/krigo/config$
            - github.com/krigo/krigo/host$
            - github.com/krigo/krigo/internal/write/atomicfile$
            - github.com/krigo/krigo/internal/run/tile$
            - github.com/krigo/krigo/internal/run/engine$
            - github.com/krigo/krigo/internal/run/spool$
            - github.com/krigo/krigo/internal/run/cluster$
            - github.com/krigo/krigo/internal/run/checkpoint$
            - github.com/krigo/krigo/internal/run/schedule$
          deny:
            - pkg: github.com/krigo/krigo
              desc: tiles, devices, ranks and checkpoints know nothing of the steps
        steps:
          list-mode: lax
          files:
            - ${base-path}/internal/steps/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/internal/base/
            - github.com/krigo/krigo/cl$
            - github.com/krigo/krigo/host$
            - github.com/krigo/krigo/model$
            - github.com/krigo/krigo/config$
            - github.com/krigo/krigo/modules/
            - github.com/krigo/krigo/internal/numeric/
            - github.com/krigo/krigo/internal/read/
            - github.com/krigo/krigo/internal/steps/
            - github.com/krigo/krigo/internal/run/tile$
            - github.com/krigo/krigo/internal/run/engine$
            - github.com/krigo/krigo/internal/run/spool$
            - github.com/krigo/krigo/internal/run/cluster$
            - github.com/krigo/krigo/internal/run/checkpoint$
            - github.com/krigo/krigo/internal/write/output$
            - github.com/krigo/krigo/internal/write/chart$
            - github.com/krigo/krigo/internal/write/atomicfile$
            - github.com/krigo/krigo/internal/write/report/section$
          deny:
            - pkg: github.com/krigo/krigo
              desc: a step is called by the pipeline, and never calls it or the report
        inputs-of-a-method:
          list-mode: lax
          files:
            - ${base-path}/internal/steps/dataset/**
            - ${base-path}/internal/steps/target/**
            - ${base-path}/internal/steps/fitting/**
            - "!$test"
          deny:
            - pkg: github.com/krigo/krigo/internal/steps/method
              desc: the data, the targets and the fit come before the method
        methods:
          list-mode: lax
          files:
            - ${base-path}/internal/steps/dataset/**
            - ${base-path}/internal/steps/target/**
            - ${base-path}/internal/steps/fitting/**
            - ${base-path}/internal/steps/method/**
            - "!$test"
          deny:
            - pkg: github.com/krigo/krigo/internal/steps/choose
              desc: a method knows nothing of what chooses, plans or tests it
            - pkg: github.com/krigo/krigo/internal/steps/plan
              desc: a method knows nothing of what chooses, plans or tests it
            - pkg: github.com/krigo/krigo/internal/steps/crossval
              desc: a method knows nothing of what chooses, plans or tests it
        run:
          list-mode: lax
          files:
            - ${base-path}/internal/run/*.go
            - ${base-path}/internal/write/**
            - "!$test"
          deny:
            - pkg: github.com/krigo/krigo/internal/run/pipeline
              desc: the pipeline calls the run and the report, never the other way
            - pkg: github.com/krigo/krigo/internal/run/serve
              desc: the pipeline calls the run and the report, never the other way
        go-api:
          list-mode: lax
          files:
            - ${base-path}/internal/**
            - "!${base-path}/internal/dev/**"
            - "!$test"
          deny:
            - pkg: github.com/krigo/krigo$
              desc: the root package only wraps internal/run/pipeline; call that
        reference:
          list-mode: lax
          files:
            - ${base-path}/internal/dev/reference/*.go
            - "!$test"
          allow:
            - github.com/krigo/krigo/model$
          deny:
            - pkg: github.com/krigo/krigo
              desc: the reference shares no numerics with the engines
        product:
          list-mode: lax
          files:
            - "!$test"
            - "!${base-path}/cmd/krigo/devices_bench.go"
            - "!${base-path}/examples/**"
            - "!${base-path}/internal/dev/**"
          deny:
            - pkg: github.com/krigo/krigo/internal/dev/
              desc: dev is for tests, benchmarks and experiments
            - pkg: testing$
              desc: test support stays out of the program
