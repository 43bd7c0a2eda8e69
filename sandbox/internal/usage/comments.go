package usage

import (
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// fieldComments tells a reviewer which of the suggested fields are protected. It is keyed by type name, then by field name.
type fieldComments map[string]map[string]string

// add returns the comments for a type's name. Types with the same name share the map, because they share one entry in a role file.
func (c fieldComments) add(t role.Type, used bitset.Set) map[string]string {
	if c[t.Name] == nil {
		c[t.Name] = map[string]string{}
	}
	for i, field := range t.Fields {
		if comment := protectionOf(t, field); comment != "" && used.Has(i) {
			c[t.Name][field.Name] = comment
		}
	}
	return c[t.Name]
}

func protectionOf(t role.Type, field role.Field) string {
	levelNames := [...]string{role.Internal: "internal", role.Sensitive: "sensitive", role.Restricted: "restricted"}
	var facts []string
	switch {
	case t.Unmarked && field.Level == role.Restricted:
		facts = append(facts, "its definition gives no security level")
	case field.Level != role.Public:
		facts = append(facts, levelNames[field.Level])
	}
	for level := role.Internal; level <= role.Restricted; level++ {
		if field.Holds[level] && level != field.Level {
			facts = append(facts, "contains "+levelNames[level]+" values")
		}
	}
	if field.MaskedUnless != "" {
		facts = append(facts, "masked without the permission "+field.MaskedUnless)
	}
	return strings.Join(facts, "; ")
}
