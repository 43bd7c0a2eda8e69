// Package effectconfig carries the effects in a sandbox's config to the API, which checks and runs them.
package effectconfig

import (
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Effect is one effect as its author wrote it.
type Effect struct {
	// Name identifies the effect in messages and explanations.
	Name string
	// Call is a method and a path pattern.
	Call    string
	Place   userfile.Place
	Set     []Attribute
	Require []Attribute
}

// Attribute is one key of set or require.
type Attribute struct {
	// Value has the attribute's name as its Key.
	Value *parsetree.Node
	Place userfile.Place
}
