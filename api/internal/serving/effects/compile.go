package effects

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Compile checks each effect against every operation that it matches. An error or a warning names the effect's file and line.
func Compile(declared []trace.Effect, catalogue *resource.Catalogue, users *domain.Users) (effects Effects, warnings []string, err error) {
	if len(declared) == 0 {
		return nil, nil, nil
	}
	effects = Effects{}
	for i, given := range declared {
		operations, err := matchingOperations(given, catalogue)
		if err != nil {
			return nil, nil, err
		}
		for _, matched := range operations {
			c := compiler{given: given, matched: matched, sequence: strconv.Itoa(i + 1)}
			c.effect = &Effect{Name: given.Name, ids: matched.ids, catalogue: catalogue, users: users}
			if err := c.compile(); err != nil {
				return nil, nil, err
			}
			warnings = append(warnings, c.warnings...)
			key := operationKey{matched.endpoint, matched.operation.Method}
			effects[key] = append(effects[key], c.effect)
		}
	}
	return effects, slices.Compact(warnings), nil
}

// failAt returns an error with a file and line. An effect that was configured in Go has no file, so the error names the effect.
func failAt(given trace.Effect, place userfile.Place, format string, args ...any) error {
	if place.File == "" {
		return errors.New(given.Name + ": " + fmt.Sprintf(format, args...))
	}
	return place.Errorf(format, args...)
}

type matchedOperation struct {
	endpoint  *resource.Endpoint
	operation *resource.Operation
	ids       []string
}

func (m matchedOperation) String() string { return m.operation.Method + " " + m.endpoint.Pattern }

func matchingOperations(given trace.Effect, catalogue *resource.Catalogue) ([]matchedOperation, error) {
	words := strings.Fields(given.Call)
	if len(words) != 2 {
		return nil, failAt(given, given.Place, "an effect needs a call with a method and a path, such as: POST /boat/v1/boats/*/launch")
	}
	if strings.Contains(words[1], "{") {
		return nil, failAt(given, given.Place, "the call %s has a parameter in braces; write * for any id", safetext.Quote(given.Call))
	}
	pattern, err := pathpattern.Parse(words[1])
	if err != nil {
		return nil, failAt(given, given.Place, "the call %s is not valid: %v", safetext.Quote(given.Call), err)
	}
	var matches []matchedOperation
	var writes []string
	for _, endpoint := range catalogue.Endpoints {
		ids, fits := bind(pattern, endpoint)
		for _, operation := range endpoint.Operations {
			if !operation.Writes() {
				continue
			}
			write := matchedOperation{endpoint, operation, ids}
			writes = append(writes, write.String())
			if fits && strings.EqualFold(operation.Method, words[0]) {
				matches = append(matches, write)
			}
		}
	}
	if len(matches) == 0 {
		nearest, _ := suggest.Nearest(given.Call, slices.Values(writes))
		return nil, failAt(given, given.Place, "the call %s matches no write operation that this server serves; the nearest is %s",
			safetext.Quote(given.Call), safetext.Quote(nearest))
	}
	return matches, nil
}

func bind(pattern pathpattern.Pattern, endpoint *resource.Endpoint) (ids []string, fits bool) {
	for _, template := range endpoint.Templates {
		if ids, fits = pattern.Bind(template); fits {
			return ids, true
		}
	}
	return nil, false
}

// compiler compiles one effect for one operation.
type compiler struct {
	given    trace.Effect
	matched  matchedOperation
	sequence string
	effect   *Effect
	warnings []string
}

func (c *compiler) compile() error {
	given := c.given
	kind := c.matched.operation.Kind
	switch {
	case len(given.Set)+len(given.Require) == 0:
		return failAt(given, given.Place, "the effect does nothing; add the key set, the key require, or both")
	case len(given.Require) > 0 && kind == resource.Create:
		return failAt(given, given.Require[0].Place, "require needs an existing record, but %s creates a new record", c.matched)
	case len(given.Set) > 0 && kind == resource.Delete:
		return failAt(given, given.Set[0].Place, "set has no record to change, because %s deletes it", c.matched)
	}
	for _, required := range given.Require {
		if err := c.addRequirement(required.Value); err != nil {
			return failAt(given, required.Place, "in require: %v", err)
		}
	}
	for _, assigned := range given.Set {
		if err := c.addAssignment(assigned.Value); err != nil {
			return failAt(given, assigned.Place, "in set: %v", err)
		}
		if sequence, err := c.firstInvalidSequence(); err != nil {
			warning := failAt(given, assigned.Place, "in set: when {sequence} is %d, %v; that call will get a 400", sequence, err)
			c.warnings = append(c.warnings, warning.Error())
		}
	}
	return nil
}

func (c *compiler) addRequirement(node *parsetree.Node) error {
	found, err := c.findAttribute(node.Key)
	if err != nil {
		return err
	}
	_, isScalar := found.field.Type.(field.Comparable)
	if !isScalar || found.field.Get == nil {
		return fmt.Errorf("%s cannot be compared with a value, because it is an object, a list or a computed value", node.Key)
	}
	if used, err := placeholdersIn(node); err != nil || len(used) > 0 {
		return fmt.Errorf("%s has a placeholder; placeholders are allowed only in set", node.Key)
	}
	values := []*parsetree.Node{node}
	if node.Kind == parsetree.List {
		values = node.Items
	}
	if len(values) == 0 {
		return fmt.Errorf("%s has an empty list, so no record can match; add at least one value", node.Key)
	}
	required := requirement{attribute: found}
	for _, value := range values {
		allowed, _, err := c.effect.decodeValue(found.field, value)
		if err != nil {
			return err
		}
		required.allowed = append(required.allowed, allowed)
	}
	c.effect.requirements = append(c.effect.requirements, required)
	return nil
}

func (c *compiler) addAssignment(node *parsetree.Node) error {
	found, err := c.findAttribute(node.Key)
	if err != nil {
		return err
	}
	if reason := c.whyNotSettable(found.field); reason != "" {
		return fmt.Errorf("an effect cannot set %s, because %s", node.Key, reason)
	}
	used, err := placeholdersIn(node)
	if err != nil {
		return fmt.Errorf("%s %w", node.Key, err)
	}
	if slices.Contains(used, sequencePlaceholder) {
		c.effect.sequence = c.sequence
	}

	example := placeholders{sequence: 1, now: time.Unix(0, 0).UTC()}
	assigned := assignment{attribute: found, template: node, timeLayout: "2006-01-02T15:04:05.000Z"}
	if _, _, err := c.effect.decode(assigned, example); err != nil {
		assigned.timeLayout = time.DateOnly
		if _, _, errWithDate := c.effect.decode(assigned, example); errWithDate != nil {
			return err
		}
	}
	c.effect.assignments = append(c.effect.assignments, assigned)
	return nil
}

// firstInvalidSequence tries the latest assignment with the numbers at which a date, a code or a number is likely to become invalid.
func (c *compiler) firstInvalidSequence() (sequence int, err error) {
	if c.effect.sequence == "" {
		return 0, nil
	}
	assigned := c.effect.assignments[len(c.effect.assignments)-1]
	for sequence = 2; sequence <= 1_000_000; {
		if _, _, err := c.effect.decode(assigned, placeholders{sequence: sequence, now: time.Unix(0, 0).UTC()}); err != nil {
			return sequence, err
		}
		if sequence < 100 {
			sequence++
		} else {
			sequence *= 10
		}
	}
	return 0, nil
}

// typesOfRecord returns the resource types that read the operation's record, with the operation's own type first. There can be
// several, because an action may return another type, and each API has its own schema for a type.
func (c *compiler) typesOfRecord() []*resource.Resource {
	own := c.matched.endpoint.Resource
	var loaded, builtIn []*resource.Resource
	for _, candidate := range slices.Concat([]*resource.Resource{own}, c.effect.catalogue.Resources) {
		switch {
		case candidate.Kind.Table != own.Kind.Table:
		case candidate.Loaded == nil && candidate != own:
			builtIn = append(builtIn, candidate)
		case candidate.Loaded == nil || !candidate.Loaded.IsView:
			loaded = append(loaded, candidate)
		}
	}
	return append(loaded, builtIn...)
}

func (c *compiler) findAttribute(name string) (attribute, error) {
	types := c.typesOfRecord()
	var names []string
	for _, of := range types {
		if f := of.Field(name); f != nil {
			return attribute{of, f}, nil
		}
		names = slices.AppendSeq(names, of.Names())
	}
	return attribute{}, fmt.Errorf("%s has no attribute %s (for %s)%s",
		c.matched.endpoint.Resource.Name, safetext.Quote(name), c.matched, suggest.DidYouMean(name, slices.Values(names)))
}

// whyNotSettable returns the reason why an effect cannot set a field, or "". An effect must not change anything that decides
// access, or that a built-in rule relies on.
func (c *compiler) whyNotSettable(f *field.Field) string {
	hasName := func(other *field.Field) bool { return other.Name == f.Name }
	if slices.ContainsFunc(field.AuditFields(), hasName) {
		return "the server sets the id and the audit fields"
	}
	for _, of := range c.typesOfRecord() {
		if of.Loaded != nil {
			if slices.ContainsFunc(of.Loaded.Anchors, func(anchor resource.Anchor) bool { return anchor.Field == f.Name }) {
				return "that reference decides who can access the record"
			}
			continue
		}
		for _, builtIn := range slices.Concat(of.Declared.Fields, of.Declared.Guarded) {
			// A loaded field of another kind is a separate value, unless both are stored under the same name.
			isSeparate := builtIn.Get != nil && builtIn.Type.Kind() != f.Type.Kind()
			if hasName(builtIn) && !isSeparate {
				return "it is a built-in field; an effect can set only the fields that a definition adds"
			}
		}
	}
	if f.Set == nil {
		return "its value is computed"
	}
	return ""
}
