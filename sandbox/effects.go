package sandbox

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Effect declares which fields a write sets and which values it requires, to simulate a tenant's business rule. See
// "Effects" in docs/definitions.md.
type Effect struct {
	// Call is a method and a pattern as in role files, such as "POST /boat/v1/boats/*/launch".
	Call string
	// Set maps attribute names to new values, written as in the data file. A string may contain {sequence} and {now}.
	Set map[string]any
	// Require maps attribute names to the value that the record must have, or to a slice of allowed values.
	Require map[string]any

	origin origin
}

func (r configReader) effect(e *Effect, from origin) userfile.Keys {
	e.origin = from
	return userfile.Keys{"call": r.Into(&e.Call), "set": r.attributes(&e.Set), "require": r.attributes(&e.Require)}
}

// attributes keeps each value as JSON, so that a number keeps its digits.
func (r configReader) attributes(target *map[string]any) func(*parsetree.Node) {
	return func(section *parsetree.Node) {
		*target = map[string]any{}
		for _, member := range r.Members(section) {
			(*target)[member.Key] = json.RawMessage(parsetree.AppendJSON(nil, member, nil))
		}
	}
}

func (c Config) declaredEffects() ([]trace.Effect, error) {
	var declared []trace.Effect
	for i, given := range c.Effects {
		effect := trace.Effect{Call: given.Call, Place: given.origin.at("call")}
		effect.Name = fmt.Sprintf("effect %d (%s)", i+1, safetext.Plain(given.Call))
		if effect.Place.File != "" {
			effect.Name += fmt.Sprintf(" at %s:%d", safetext.Plain(filepath.Base(effect.Place.File)), effect.Place.Line)
		}
		var err error
		if effect.Set, err = given.declaredAttributes("set", given.Set); err != nil {
			return nil, fmt.Errorf("%s: %w", effect.Name, err)
		}
		if effect.Require, err = given.declaredAttributes("require", given.Require); err != nil {
			return nil, fmt.Errorf("%s: %w", effect.Name, err)
		}
		declared = append(declared, effect)
	}
	return declared, nil
}

func (e Effect) declaredAttributes(key string, values map[string]any) ([]trace.EffectAttribute, error) {
	var attributes []trace.EffectAttribute
	for _, name := range slices.Sorted(maps.Keys(values)) {
		text, err := json.Marshal(values[name])
		if err != nil {
			return nil, fmt.Errorf("the value of %s is not JSON: %w", safetext.Quote(name), err)
		}
		value, _, _ := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text)})
		if value == nil {
			return nil, fmt.Errorf("the value of %s is nested too deeply", safetext.Quote(name))
		}
		value.Key = name
		attributes = append(attributes, trace.EffectAttribute{Value: value, Place: e.origin.at(key, name)})
	}
	return attributes, nil
}
