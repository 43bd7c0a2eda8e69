// Package rolesdata holds the built-in API role files.
package rolesdata

import (
	"embed"
	"io/fs"
)

//go:embed *.role.yaml
var files embed.FS

// FS returns the role files. They are samples; a server with none has an Unauthenticated that grants nothing.
func FS() fs.FS { return files }
