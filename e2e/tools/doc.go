// Package tools holds the tests that need a module of version 0: a browser driver, an OpenAPI validator,
// a client generator and a script runner. It is a module of its own, because whoever imports sandboxtest
// inherits the versions in the root go.mod, and a newer version 0 may break their build.
package tools
