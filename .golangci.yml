version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - misspell
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    gocognit:
      min-complexity: 30
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports run one way: see docs/architecture.md.
    depguard:
      rules:
        premis:
          list-mode: lax
          files: ["${config-path}/premis/**"]
          allow:
            - github.com/rollcall-archive/rollcall/premis
            - github.com/rollcall-archive/rollcall/internal
          deny: &the-rest
            - pkg: github.com/rollcall-archive/rollcall
              desc: this layer may not import that one
        hashing:
          list-mode: lax
          files: ["${config-path}/hashing/**"]
          allow:
            - github.com/rollcall-archive/rollcall/hashing
            - github.com/rollcall-archive/rollcall/internal
          deny: *the-rest
        identify:
          list-mode: lax
          files: ["${config-path}/identify/**"]
          allow:
            - github.com/rollcall-archive/rollcall/identify
            - github.com/rollcall-archive/rollcall/internal
          deny: *the-rest
        characterize:
          list-mode: lax
          files: ["${config-path}/characterize/**"]
          allow:
            - github.com/rollcall-archive/rollcall/characterize
            - github.com/rollcall-archive/rollcall/premis
            - github.com/rollcall-archive/rollcall/internal
          deny: *the-rest
        sink:
          list-mode: lax
          files: ["${config-path}/sink/**"]
          allow:
            - github.com/rollcall-archive/rollcall/sink
            - github.com/rollcall-archive/rollcall/premis
            - github.com/rollcall-archive/rollcall/internal
          deny: *the-rest
        pipeline:
          list-mode: lax
          files: ["${config-path}/pipeline/**"]
          deny:
            - pkg: github.com/rollcall-archive/rollcall/cmd
            - pkg: github.com/rollcall-archive/rollcall/bench
            - pkg: github.com/rollcall-archive/rollcall/report
            - pkg: github.com/rollcall-archive/rollcall/internal/notify
        libraries:
          list-mode: lax
          files: ["${config-path}/premis/**", "${config-path}/hashing/**", "${config-path}/identify/**", "${config-path}/characterize/**"]
          deny:
            - pkg: github.com/rollcall-archive/rollcall/internal/query
            - pkg: github.com/rollcall-archive/rollcall/internal/output
            - pkg: github.com/rollcall-archive/rollcall/internal/locks
            - pkg: github.com/rollcall-archive/rollcall/internal/notify
            - pkg: github.com/rollcall-archive/rollcall/internal/storage
        report:
          list-mode: lax
          files: ["${config-path}/report/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/report
            - github.com/rollcall-archive/rollcall/characterize/policy
            - github.com/rollcall-archive/rollcall/sink$
            - github.com/rollcall-archive/rollcall/premis
            - github.com/rollcall-archive/rollcall/internal
          deny: *the-rest
        query:
          list-mode: lax
          files: ["${config-path}/internal/query/**", "${config-path}/internal/output/**", "${config-path}/internal/locks/**", "${config-path}/internal/safecsv/**", "${config-path}/internal/notify/**", "${config-path}/internal/listrounds/**", "${config-path}/internal/pdfa/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/sink$
            - github.com/rollcall-archive/rollcall/premis
            - github.com/rollcall-archive/rollcall/internal
          deny: *the-rest
        storage:
          list-mode: lax
          files: ["${config-path}/internal/storage/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/internal/storage
            - github.com/rollcall-archive/rollcall/internal/natural
            - github.com/rollcall-archive/rollcall/internal/litter
            - github.com/rollcall-archive/rollcall/internal/mounts
          deny: *the-rest
        # What the catalogue says does not depend on what is mounted.
        views:
          list-mode: lax
          files: ["${config-path}/internal/query/**", "${config-path}/report/**", "${config-path}/sink/**"]
          deny:
            - pkg: github.com/rollcall-archive/rollcall/internal/storage/
        # Behind the door of package pipeline, from the bottom up.
        stream:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/stream/**", "${config-path}/pipeline/internal/history/**", "${config-path}/pipeline/internal/digests/**", "${config-path}/pipeline/internal/pieces/**", "!$test"]
          deny: &other-jobs
            - pkg: github.com/rollcall-archive/rollcall/pipeline
              desc: a package behind the door imports only those below it
        job:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/job/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/pipeline/internal/stream
            - github.com/rollcall-archive/rollcall/pipeline/internal/history
            - github.com/rollcall-archive/rollcall/pipeline/internal/digests
          deny: *other-jobs
        drives:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/drives/**", "${config-path}/pipeline/internal/analyze/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/pipeline/internal/stream
            - github.com/rollcall-archive/rollcall/pipeline/internal/history
            - github.com/rollcall-archive/rollcall/pipeline/internal/digests
            - github.com/rollcall-archive/rollcall/pipeline/internal/job
          deny: *other-jobs
        fixity:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/fixity/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/pipeline/internal/stream
            - github.com/rollcall-archive/rollcall/pipeline/internal/history
            - github.com/rollcall-archive/rollcall/pipeline/internal/digests
            - github.com/rollcall-archive/rollcall/pipeline/internal/job
            - github.com/rollcall-archive/rollcall/pipeline/internal/drives
            - github.com/rollcall-archive/rollcall/pipeline/internal/analyze
          deny: *other-jobs
        sweep:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/sweep/**", "${config-path}/pipeline/internal/custody/**", "${config-path}/pipeline/internal/checklist/**", "${config-path}/pipeline/internal/inspect/**", "${config-path}/pipeline/internal/reidentify/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/pipeline/internal/stream
            - github.com/rollcall-archive/rollcall/pipeline/internal/history
            - github.com/rollcall-archive/rollcall/pipeline/internal/digests
            - github.com/rollcall-archive/rollcall/pipeline/internal/job
            - github.com/rollcall-archive/rollcall/pipeline/internal/drives
            - github.com/rollcall-archive/rollcall/pipeline/internal/analyze
            - github.com/rollcall-archive/rollcall/pipeline/internal/fixity
            - github.com/rollcall-archive/rollcall/pipeline/internal/pieces
          deny: *other-jobs
        ingest:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/ingest/**", "${config-path}/pipeline/internal/decisions/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/pipeline/internal/stream
            - github.com/rollcall-archive/rollcall/pipeline/internal/history
            - github.com/rollcall-archive/rollcall/pipeline/internal/digests
            - github.com/rollcall-archive/rollcall/pipeline/internal/job
            - github.com/rollcall-archive/rollcall/pipeline/internal/drives
            - github.com/rollcall-archive/rollcall/pipeline/internal/analyze
            - github.com/rollcall-archive/rollcall/pipeline/internal/fixity
            - github.com/rollcall-archive/rollcall/pipeline/internal/custody
            - github.com/rollcall-archive/rollcall/pipeline/internal/checklist
          deny: *other-jobs
        distribute:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/distribute/**", "!$test"]
          allow:
            - github.com/rollcall-archive/rollcall/pipeline/internal/stream
            - github.com/rollcall-archive/rollcall/pipeline/internal/history
            - github.com/rollcall-archive/rollcall/pipeline/internal/digests
            - github.com/rollcall-archive/rollcall/pipeline/internal/job
            - github.com/rollcall-archive/rollcall/pipeline/internal/drives
            - github.com/rollcall-archive/rollcall/pipeline/internal/analyze
            - github.com/rollcall-archive/rollcall/pipeline/internal/fixity
            - github.com/rollcall-archive/rollcall/pipeline/internal/ingest
            - github.com/rollcall-archive/rollcall/pipeline/internal/sweep
          deny: *other-jobs
        # Jobs reach files through package storage. Only inspect takes paths of this machine.
        through-storage:
          list-mode: lax
          files: ["${config-path}/pipeline/internal/**", "!${config-path}/pipeline/internal/inspect/**", "!**/jobtest/**", "!$test"]
          deny:
            - pkg: os$
        internal:
          list-mode: lax
          files: ["${config-path}/internal/**", "!${config-path}/internal/query/**", "!${config-path}/internal/output/**", "!${config-path}/internal/locks/**", "!${config-path}/internal/safecsv/**", "!${config-path}/internal/notify/**", "!${config-path}/internal/listrounds/**", "!${config-path}/internal/pdfa/**"]
          allow:
            - github.com/rollcall-archive/rollcall/internal
          deny: *the-rest
  exclusions:
    presets:
      - std-error-handling
    rules:
      # A generator reads as assembly when avo's instructions have no prefix.
      - path: /gen/
        text: dot-imports
      # Trial is deprecated for other programs, and is the only way in for bench.
      - path: ^(bench/|pipeline/source_test)
        text: "SA1019: .*Trial"

formatters:
  enable:
    - gofmt
