// Package ginmode keeps a GIN_MODE that Gin does not know, such as "production", from ending the program:
// Gin reads the variable as it is initialized, and panics.
//
// Go initializes packages in the order of their paths, each as soon as its imports are done. This one needs
// only os, and sorts before net/http, which needs os too and which Gin needs. So it runs before Gin.
package ginmode

import "os"

const variable = "GIN_MODE"

// hidden is the user's value, if it was replaced.
var hidden string

func init() {
	switch mode := os.Getenv(variable); mode {
	case "", "debug", "release", "test":
	default:
		hidden = mode
		_ = os.Setenv(variable, "release") // it fails only for a malformed name
	}
}

// Restore puts the user's value back, for the rest of the program and its child processes. Call it after Gin is initialized.
func Restore() {
	if hidden != "" {
		_ = os.Setenv(variable, hidden)
	}
}
