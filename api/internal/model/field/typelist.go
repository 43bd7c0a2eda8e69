package field

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// maxListedCodes limits how many codes an error message lists.
const maxListedCodes = 40

// Typelists contains all the typelists of one server.
type Typelists struct {
	configured map[string][]domain.Typekey
	used       map[string]*Typelist
}

// NewTypelists takes the codes that the config adds, by the name of their typelist.
func NewTypelists(configured map[string][]domain.Typekey) *Typelists {
	return &Typelists{configured: configured, used: map[string]*Typelist{}}
}

// Codes lists the built-in typekeys of a typelist, each as a code and its name.
type Codes [][2]string

// Closed returns a typelist that accepts only these codes and the codes in the config.
func (t *Typelists) Closed(name string, codes Codes) *Typelist {
	if t.used[name] == nil {
		t.used[name] = t.build(name, codes)
	}
	return t.used[name]
}

// Open returns a typelist that accepts any code, unless the config lists its codes.
func (t *Typelists) Open(name string) *Typelist { return t.Closed(name, nil) }

// Loaded returns the typelist of a field in a tenant's definition. A tenant has its own codes, so the typelist accepts any code
// unless the config lists its codes. The built-in codes keep their names.
func (t *Typelists) Loaded(name string) *Typelist {
	list := *t.Open(name)
	_, configured := t.configured[name]
	list.open = !configured
	return &list
}

// Configured returns the codes of a typelist that is in the config, or nil.
func (t *Typelists) Configured(name string) []string {
	if _, configured := t.configured[name]; !configured {
		return nil
	}
	return t.Open(name).Codes
}

// Find returns a typelist that a field uses or that is in the config, or nil.
func (t *Typelists) Find(name string) *Typelist {
	if used := t.used[name]; used != nil {
		return used
	}
	if _, configured := t.configured[name]; configured {
		return t.build(name, nil)
	}
	return nil
}

// Used yields the name of each typelist that a field uses.
func (t *Typelists) Used() iter.Seq[string] { return maps.Keys(t.used) }

// Names returns the names that Find knows, in alphabetical order.
func (t *Typelists) Names() []string {
	names := slices.AppendSeq(slices.Collect(t.Used()), maps.Keys(t.configured))
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" }) // an OpenAPI 3 file may not name a typelist
	slices.Sort(names)
	return slices.Compact(names)
}

// ReplaceBuiltInCodes leaves each configured typelist with only its configured codes, and the built-in codes that are needed.
func (t *Typelists) ReplaceBuiltInCodes(needed map[string][]string) {
	for name, list := range t.used {
		if _, configured := t.configured[name]; !configured {
			continue
		}
		replacement := t.build(name, nil)
		for _, code := range needed[name] {
			if _, isConfigured := replacement.names[code]; !isConfigured {
				replacement.add(code, list.NameOf(code))
			}
		}
		*list = *replacement
	}
}

func (t *Typelists) build(name string, codes Codes) *Typelist {
	added, configured := t.configured[name]
	list := &Typelist{Name: name, open: codes == nil && !configured, names: map[string]string{}}
	for _, key := range codes {
		list.add(key[0], key[1])
	}
	for _, key := range added {
		list.add(key.Code, key.Name)
	}
	return list
}

// Typelist is a Type whose values are typekeys.
type Typelist struct {
	Name  string
	Codes []string

	open  bool
	names map[string]string
}

func (t *Typelist) add(code, name string) {
	if _, known := t.names[code]; !known {
		t.Codes = append(t.Codes, code)
		t.names[code] = code
	}
	if name != "" {
		t.names[code] = name
	}
}

// NameOf returns the display name of a code.
func (t *Typelist) NameOf(code string) string {
	if name, known := t.names[code]; known {
		return name
	}
	return code
}

// Decode implements Type. A data file may contain just the code.
func (t *Typelist) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if d.FromFile() && node.IsScalar() {
		return d.parsed(t, node, path)
	}
	example := "..."
	if len(t.Codes) > 0 {
		example = t.Codes[0]
	}
	if !d.Object(node, path, `an object such as {"code":"`+example+`"}`, "code", "name") {
		return Value{}
	}
	code := d.Require(node, path, "code")
	if code == nil {
		return Value{}
	}
	return d.parsed(t, code, path+".code")
}

// Append implements Type.
func (t *Typelist) Append(out []byte, value Value) []byte {
	out = append(out, `{"code":`...)
	out = AppendString(out, value.Text)
	out = append(out, `,"name":`...)
	out = AppendString(out, t.NameOf(value.Text))
	return append(out, '}')
}

// Parse implements Comparable.
func (t *Typelist) Parse(text string) (Value, error) {
	_, known := t.names[text]
	switch {
	case t.open && text == "":
		return Value{}, errors.New("must not be empty")
	case t.open || known:
		return TextValue(text), nil
	}
	listed := strings.Join(t.Codes[:min(len(t.Codes), maxListedCodes)], ", ")
	if len(t.Codes) > maxListedCodes {
		listed += ", ..."
	}
	return Value{}, fmt.Errorf("is not a valid code; the codes are: %s; the config key typelists.%s adds more", listed, t.Name)
}

// Kind implements Type.
func (*Typelist) Kind() Kind { return TypekeyKind }

// Schema implements Type.
func (t *Typelist) Schema() Schema {
	code := Schema{Type: "string", Enum: t.Codes}
	schema := Object(map[string]Schema{"code": code, "name": {Type: "string"}}, "code")
	schema.Typelist = t.Name
	return schema
}
