package trace

import (
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Effect is one effect as the config has it. The API checks it and runs it.
type Effect struct {
	// Name identifies the effect in messages and explanations.
	Name string
	// Call is a method and a path pattern.
	Call    string
	Place   userfile.Place
	Set     []EffectAttribute
	Require []EffectAttribute
}

// EffectAttribute is one key of set or require.
type EffectAttribute struct {
	// Value has the attribute's name as its Key.
	Value *parsetree.Node
	Place userfile.Place
}
