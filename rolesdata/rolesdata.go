// Package rolesdata holds the built-in API role files.
package rolesdata

import (
	"embed"
	"io/fs"
)

//go:embed *.role.yaml
var files embed.FS

// FS returns the role files. All but Unauthenticated.role.yaml are samples.
func FS() fs.FS { return files }
