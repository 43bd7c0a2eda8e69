version: "2"

run:
  relative-path-mode: cfg

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      # Closing what was only read, and printing for a person, have no failure to act on.
      exclude-functions: [(io.Closer).Close, (io.ReadCloser).Close, (*os.File).Close, (io/fs.File).Close, fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    forbidigo:
      forbid: [{pattern: '^(fmt\.Print(f|ln)?|os\.Stdout)$', msg: "write to stdout, whose errors main checks"}]
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports run one way: see docs/architecture.md. Each rule lists what a layer may import from
    # this module; a final $ leaves out the package's subpackages.
    depguard:
      rules:
        cmd:
          list-mode: lax
          files: ["**/cmd/cloudapi/**", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/cmd
            - github.com/cloudapi/cloudapi/sandbox$
            - github.com/cloudapi/cloudapi/auth/role$
            - github.com/cloudapi/cloudapi/internal
        sandboxtest:
          list-mode: lax
          files: ["**/sandbox/sandboxtest/**", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/sandbox
            - github.com/cloudapi/cloudapi/internal
        api:
          list-mode: lax
          files: ["**/api/*.go", "**/api/internal/**", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/api
            - github.com/cloudapi/cloudapi/session
            - github.com/cloudapi/cloudapi/auth$
            - github.com/cloudapi/cloudapi/auth/role
            - github.com/cloudapi/cloudapi/auth/access
            - github.com/cloudapi/cloudapi/domain$
            - github.com/cloudapi/cloudapi/internal
        session:
          list-mode: lax
          files: ["**/session/*.go", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/auth$
            - github.com/cloudapi/cloudapi/domain$
            - github.com/cloudapi/cloudapi/internal
        auth:
          list-mode: lax
          files: ["**/auth/*.go", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/auth/role
            - github.com/cloudapi/cloudapi/auth/access
            - github.com/cloudapi/cloudapi/internal
        hub:
          list-mode: lax
          files: ["**/auth/hub/*.go", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/auth$
            - github.com/cloudapi/cloudapi/auth/access$
            - github.com/cloudapi/cloudapi/internal
        access-and-memstore:
          list-mode: lax
          files: ["**/auth/access/*.go", "**/domain/memstore/*.go", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/domain$
            - github.com/cloudapi/cloudapi/internal
        leaves:
          list-mode: lax
          files: ["**/auth/role/*.go", "**/domain/*.go", "**/rolesdata/*.go", "${base-path}/internal/**",
            "!${base-path}/internal/tools/**", "!${base-path}/internal/rolefolder/**", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/internal
        rolefolder:
          list-mode: lax
          files: ["${base-path}/internal/rolefolder/**", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: imports run one way}]
          allow:
            - github.com/cloudapi/cloudapi/auth/role$
            - github.com/cloudapi/cloudapi/internal
        tools:
          list-mode: lax
          files: ["${base-path}/internal/tools/**", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi, desc: a tool takes the tenant value and knows no sandbox or store}]
          allow:
            - github.com/cloudapi/cloudapi/api$
            - github.com/cloudapi/cloudapi/auth$
            - github.com/cloudapi/cloudapi/auth/role$
            - github.com/cloudapi/cloudapi/auth/access$
            - github.com/cloudapi/cloudapi/internal
        no-tools-in-the-server:
          list-mode: lax
          files: ["**/api/**", "**/auth/**", "**/session/**", "**/domain/**", "${base-path}/internal/**",
            "!${base-path}/internal/tools/**", "!$test"]
          deny: [{pkg: github.com/cloudapi/cloudapi/internal/tools, desc: the tools stay out of the pipeline}]
        gin:
          list-mode: lax
          files:
            - $all
            - "!**/api/internal/serving/router/**"
            - "!**/internal/web/ginengine/**"
            - "!**/sandbox/*.go"
            - "!**/sandbox/internal/control/**"
            - "!**/sandbox/internal/swaggerui/**"
            - "!**/e2e/bench/**"
          deny: [{pkg: github.com/gin-gonic/gin, desc: "only the code that routes requests uses Gin; auth and the pipeline use no web framework"}]
        no-transport-in-domain:
          list-mode: lax
          files: ["**/domain/**"]
          deny: [{pkg: net/http, desc: the domain knows no HTTP}, {pkg: github.com/golang-jwt, desc: the domain knows no JWT}]
  exclusions:
    rules:
      - {path-except: ^cmd/cloudapi/, linters: [forbidigo]}
      # Tests hold made-up secrets, weak keys and paths from variables on purpose.
      - {path: _test\.go, linters: [gosec, forbidigo]}
      # This test uses the store by its released names, which must keep working.
      - {path: memstore/store_test\.go, text: SA1019}
      # gosec's taint rules do not fire on every run, so a nolint comment for one would at times be unused.
      - {path: auth/remotekeys\.go, text: G704} # the URL is configured, and never from a token
      - {path: control/console\.go|swaggerui/swaggerui\.go, text: "G70[35]"} # they serve embedded files
      # The tests check that the deprecated names of a release keep working.
      - {path: _test\.go$, linters: [staticcheck], text: "SA1019: .*cloudapi/sandbox"}

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
