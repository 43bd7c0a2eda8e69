# Builds an archive of cloudapi for each platform, and their checksums, into dist/:
#
#   goreleaser release --snapshot --clean
version: 2
project_name: cloudapi

before:
  hooks: [.ci/notices THIRD_PARTY_NOTICES.txt]

builds:
  - main: ./cmd/cloudapi
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    tags: [nomsgpack] # leaves out Gin's MessagePack support, which the server does not use
    ldflags: ["-s -w -X main.releaseVersion=v{{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [LICENSE, THIRD_PARTY_NOTICES.txt, README.md, docs]

checksum:
  name_template: checksums.txt

# The archives are built, and not uploaded anywhere.
release:
  disable: true
