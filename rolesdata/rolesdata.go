// Package rolesdata holds the built-in API role files.
package rolesdata

import (
	"embed"
	"io/fs"
)

//go:embed *.role.yaml
var files embed.FS

// FS returns the built-in role files, which are samples. A server without the samples has an Unauthenticated role that grants nothing.
func FS() fs.FS { return files }
