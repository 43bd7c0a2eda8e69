// Package samples holds the built-in clients, users and data, and the files that `cloudapi init` adds to them.
package samples

import (
	"embed"
	"io/fs"
)

// Secret is the secret of every sample client and the password of every sample user.
const Secret = "sandbox-secret"

// The names of the files.
const (
	Proxies       = "proxies.yaml"
	Callers       = "callers.yaml"
	Data          = "data.yaml"
	StarterConfig = "cloudapi.yaml"
	StarterTest   = "my_service.test.yaml"
	StarterRole   = "my_service.role.yaml"
)

// Files contains the embedded sample files.
//
//go:embed *.yaml bare
var Files embed.FS

// BareRoles returns the role files of a server with no samples.
func BareRoles() fs.FS {
	roles, _ := fs.Sub(Files, "bare") // fails only for a malformed name
	return roles
}
