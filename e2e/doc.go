// Package e2e holds the tests that use the product as its users do: over real HTTP, through the built
// binary, and in a browser. harness_test.go has what they share.
package e2e
