// Package ginmode keeps a GIN_MODE that Gin does not know, such as "production", from ending the program:
// Gin reads the variable as it is initialized, and panics.
//
// Go initializes packages in the order of their paths, each as soon as its imports are done. This one needs
// only os, and sorts before net/http, which needs os too and which Gin needs. So it runs before Gin.
package ginmode

import "os"

func init() {
	switch os.Getenv("GIN_MODE") {
	case "", "debug", "release", "test":
	default:
		_ = os.Setenv("GIN_MODE", "release") // it fails only for a malformed name
	}
}
