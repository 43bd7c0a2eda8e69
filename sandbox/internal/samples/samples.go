// Package samples holds the built-in clients, users and data, and the files that `cloudapi init` adds to them.
package samples

import "embed"

// Secret is every sample's secret and password.
const Secret = "sandbox-secret"

// The names of the files.
const (
	Proxies       = "proxies.yaml"
	Callers       = "callers.yaml"
	Data          = "data.yaml"
	StarterConfig = "cloudapi.yaml"
	StarterRole   = "my_service.role.yaml"
)

// Files has the files.
//
//go:embed *.yaml
var Files embed.FS
