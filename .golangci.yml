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
    rules:
      # What is deprecated for other programs is still for krigo itself.
      - linters: [staticcheck]
        text: "SA1019: .*only krigo itself needs"
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    # The direction of imports. In lax mode the longer of an allowed and a denied prefix wins; "$" ends a path.
    depguard:
      rules:
        root-package:
          list-mode: lax
          files:
            - ${base-path}/cl/**
            - ${base-path}/config/**
            - ${base-path}/host/**
            - ${base-path}/model/**
            - ${base-path}/modules/**
            - ${base-path}/internal/**
            - "!${base-path}/internal/run/serve/**"
            - "!${base-path}/internal/tools/**"
          deny:
            - pkg: github.com/krigo/krigo$
              desc: the root package wires the others together; only commands, tools and examples import it
        modules:
          list-mode: lax
          files:
            - ${base-path}/modules/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/cl
            - github.com/krigo/krigo/host
            - github.com/krigo/krigo/model
            - github.com/krigo/krigo/modules/stdom
            - github.com/krigo/krigo/modules/astpsm
            - github.com/krigo/krigo/internal/numeric/chebyshev
            - github.com/krigo/krigo/internal/base/fault
            - github.com/krigo/krigo/internal/base/indices
            - github.com/krigo/krigo/internal/idwdefault
            - github.com/krigo/krigo/internal/idwnotice
            - github.com/krigo/krigo/internal/preview
            - github.com/krigo/krigo/modules/astpsm/internal/rank
            - github.com/krigo/krigo/modules/ostkim/internal/krige
            - github.com/krigo/krigo/internal/base/parallel
            - github.com/krigo/krigo/internal/numeric/variogram
          deny:
            - pkg: github.com/krigo/krigo/
              desc: a module knows nothing of jobs or files, and of other modules only stdom and astpsm
            - pkg: os$
              desc: a module knows nothing of files
            - pkg: flag$
              desc: a module knows nothing of flags
            - pkg: github.com/BurntSushi/toml
              desc: a module knows nothing of jobs
        steps:
          list-mode: lax
          files:
            - ${base-path}/internal/steps/dataset/**
            - ${base-path}/internal/steps/target/**
            - ${base-path}/internal/steps/fitting/**
            - ${base-path}/internal/steps/method/**
            - "!$test"
          deny:
            - pkg: github.com/krigo/krigo/internal/steps/plan
              desc: data passes one way, from reading and fitting to planning and running
            - pkg: github.com/krigo/krigo/internal/run
              desc: data passes one way, from reading and fitting to planning and running
            - pkg: github.com/krigo/krigo/internal/steps/crossval
              desc: data passes one way, from a method to its scores
        foundations:
          list-mode: lax
          files:
            - ${base-path}/cl/**
            - ${base-path}/host/**
            - ${base-path}/model/**
            - "!$test"
          allow:
            - github.com/krigo/krigo/cl
            - github.com/krigo/krigo/host
            - github.com/krigo/krigo/internal/base/cachedir
            - github.com/krigo/krigo/internal/base/opencl
            - github.com/krigo/krigo/internal/base/fault
          deny:
            - pkg: github.com/krigo/krigo/
              desc: the modules build on cl, host and model, never the other way
        reference:
          list-mode: lax
          files:
            - ${base-path}/internal/dev/reference/*.go
            - "!$test"
          allow:
            - github.com/krigo/krigo/model
          deny:
            - pkg: github.com/krigo/krigo/
              desc: the reference shares no numerics with the engines
        product:
          list-mode: lax
          files:
            - "!$test"
            - "!${base-path}/cmd/krigo/devices_bench.go"
            - "!${base-path}/examples/**"
            - "!${base-path}/internal/tools/**"
            - "!${base-path}/internal/dev/reference/**"
            - "!${base-path}/internal/dev/need/**"
            - "!${base-path}/internal/*test/**"
          deny:
            - pkg: github.com/krigo/krigo/internal/dev/reference
              desc: the reference is for tests and experiments
            - pkg: testing$
              desc: test support stays out of the program
