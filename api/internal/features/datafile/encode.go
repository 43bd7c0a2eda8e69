package datafile

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// recordEncoder writes the records of one table. It writes a value as an attribute only if loading that attribute would restore
// exactly the stored value. Any other value goes into the record's state, as a field.Exact.
type recordEncoder struct {
	Source
	of       *resource.Resource
	table    *field.Table
	columns  []*field.Field
	required []string
	// policiesByNumber is built for the first claim.
	policiesByNumber map[string]int

	// The remaining fields are for the current record. They are reused, because garbage would raise the server's peak memory.
	record          domain.Entity
	written         []string
	attributes      field.Input
	exactFields     []field.Exact
	exactAttributes []field.Exact
	decoded         field.Input
}

func newRecordEncoder(from Source, of *resource.Resource) *recordEncoder {
	table := from.Catalogue.FileTable(of)
	required := table.NamesWhere(func(f *field.Field) bool { return f.Is(field.Required) })
	return &recordEncoder{Source: from, of: of, table: table, columns: columnsOf(of), required: required}
}

func (e *recordEncoder) appendRecord(out []byte, record domain.Entity) ([]byte, error) {
	e.record = record
	e.written = e.written[:0]
	e.exactFields = e.exactFields[:0]
	e.exactAttributes = e.exactAttributes[:0]
	e.attributes = append(e.attributes[:0], field.ValuesOf(record)...)
	slices.SortFunc(e.attributes, func(a, b field.Attribute) int { return strings.Compare(a.Field.Name, b.Field.Name) })

	out = append(out, '{')
	var isWritten bool
	for _, column := range e.columns {
		stored := field.Attribute{Field: column, Value: column.Get(record)}
		if out, isWritten = e.appendMember(out, stored, true); !isWritten {
			e.exactFields = field.AppendExact(e.exactFields, stored)
		}
	}
	for _, stored := range e.attributes {
		if out, isWritten = e.appendMember(out, stored, false); !isWritten {
			e.exactAttributes = field.AppendExact(e.exactAttributes, stored)
		}
	}
	out, err := e.appendState(out)
	return append(out, '}'), err
}

// appendMember writes a value as an attribute. If that is not possible, it writes nothing and returns false.
func (e *recordEncoder) appendMember(out []byte, stored field.Attribute, isColumn bool) ([]byte, bool) {
	if !stored.Value.Valid {
		return out, true
	}
	name := stored.Field.Name
	reader := e.table.Field(name)
	if reader == nil || slices.Contains(e.written, name) {
		return out, false
	}
	before := len(out)
	out = appendKey(out, name)
	valueStart := len(out)
	out = e.appendValue(out, stored)
	if !isReadUnchanged(reader, stored, isColumn) && !e.readsBack(out[valueStart:], stored, isColumn) {
		return out[:before], false
	}
	e.written = append(e.written, name)
	return out, true
}

func appendKey(out []byte, name string) []byte {
	if out[len(out)-1] != '{' {
		out = append(out, ',')
	}
	out = field.AppendString(out, name)
	return append(out, ':')
}

// appendValue uses the short forms that a data file allows.
func (e *recordEncoder) appendValue(out []byte, stored field.Attribute) []byte {
	value := stored.Value
	_, isPlainReference := stored.Field.Type.(field.Reference)
	switch {
	case value.Wrapped:
	case value.User != nil && e.Users.Find(value.User.Username) == value.User:
		return field.AppendString(out, value.User.Username)
	case stored.Field.Type.Kind() == field.TypekeyKind, isPlainReference && value.Label == "":
		return field.AppendString(out, value.Text)
	}
	return stored.Field.AppendJSON(out, value)
}

// isReadUnchanged recognizes the most common values that load unchanged, so that they skip the slower check in readsBack.
func isReadUnchanged(reader *field.Field, stored field.Attribute, isColumn bool) bool {
	value := stored.Value
	isInSamePlace := isColumn && reader.IsColumn() || !isColumn && reader.IsInAttributes()
	if !isInSamePlace || value.Wrapped || reader.Type.Kind() != stored.Field.Type.Kind() {
		return false
	}
	switch t := reader.Type.(type) {
	case field.String:
		return value.Text != "" && (t.OneOf == nil || slices.Contains(t.OneOf, value.Text))
	case field.Boolean, field.Integer:
		return true
	case field.DateTime:
		return value.Time.Year() > 1000 && value.Time.Year() < 9999
	case *field.Typelist:
		_, err := t.Parse(value.Text)
		return err == nil
	case field.Reference, field.Base64:
		return isColumn
	}
	return false
}

// readsBack reads a value as the loader would, and compares the result with what is stored.
func (e *recordEncoder) readsBack(text []byte, stored field.Attribute, isColumn bool) bool {
	const levelsAbove = 4 // the file, its records, an entry and its attributes
	node, errs, _ := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text), Depth: parsetree.DefaultDepth - levelsAbove})
	if node == nil || len(errs) > 0 {
		return false
	}
	node.Key = stored.Field.Name
	decoder := field.Decoder{Users: e.Users}
	object := &parsetree.Node{Kind: parsetree.Map, Items: []*parsetree.Node{node}}
	e.decoded = decoder.AppendAttributes(e.decoded[:0], e.table, object, "", false)
	if len(decoder.Errors) > 0 || len(e.decoded) != 1 {
		return false
	}
	for _, link := range decoder.Links {
		if link.RefID != "" || e.Catalogue.ResolveTarget(link.Target) != nil ||
			e.Catalogue.CheckTarget(e.Snapshot, e.of, e.record, link.Target) != nil {
			return false
		}
	}
	read := e.decoded[0]
	if !isColumn {
		return read.Field.IsInAttributes() && field.IsSameStored(stored, read)
	}
	scratch := e.of.New()
	e.decoded.Apply(scratch)
	return field.IsSameStored(stored, field.Attribute{Field: stored.Field, Value: stored.Field.Get(scratch)})
}

// appendState writes the record's state. If a required attribute is missing, it writes the state even when it is empty, because
// the loader does not check required attributes in a record that has a state.
func (e *recordEncoder) appendState(out []byte) ([]byte, error) {
	before := len(out)
	out = append(appendKey(out, stateKey), '{')
	start := len(out)
	for _, f := range e.of.Declared.State {
		if value := f.Get(e.record); value.Valid && !e.followsFromPolicyNumber(f) {
			out = f.AppendJSON(appendKey(out, f.Name), value)
		}
	}
	out, err := appendExact(out, exactFieldsKey, e.exactFields)
	if err != nil {
		return out, err
	}
	if out, err = appendExact(out, exactAttributesKey, e.exactAttributes); err != nil {
		return out, err
	}
	isMissing := func(name string) bool { return !slices.Contains(e.written, name) }
	if len(out) == start && !slices.ContainsFunc(e.required, isMissing) {
		return out[:before], nil
	}
	return append(out, '}'), nil
}

// followsFromPolicyNumber reports whether f is a claim's policyId and the loader can derive it from the policy number.
// If several policies have that number, the result would depend on their order in the file.
func (e *recordEncoder) followsFromPolicyNumber(f *field.Field) bool {
	claim, isClaim := e.record.(*domain.Claim)
	if !isClaim || f.Name != "policyId" {
		return false
	}
	if e.policiesByNumber == nil {
		e.policiesByNumber = countSharedNumbers(e.Snapshot)
	}
	return e.policiesByNumber[claim.PolicyNumber] <= 1
}

// countSharedNumbers counts the policies that have the number of an unverified policy. No other number can repeat.
func countSharedNumbers(tables domain.Tables) map[string]int {
	policies := tables.Of(domain.Kind{Table: domain.PolicyTable})
	counts := map[string]int{}
	for record := range policies.List(domain.Ref{}) {
		if policy := record.(*domain.Policy); policy.Unverified {
			counts[policy.Number] = 0
		}
	}
	for record := range policies.List(domain.Ref{}) {
		number := record.(*domain.Policy).Number
		if count, isUnverified := counts[number]; isUnverified {
			counts[number] = count + 1
		}
	}
	return counts
}

func appendExact(out []byte, key string, values []field.Exact) ([]byte, error) {
	if len(values) == 0 {
		return out, nil
	}
	text, err := json.Marshal(values, jsontext.AllowInvalidUTF8(true))
	return append(appendKey(out, key), text...), err
}
