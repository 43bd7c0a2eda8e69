package definitionfilter

import (
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// piece is a value of the definition, or a member of an object with its key.
type piece struct {
	// text is the whole piece if it has no parts. Otherwise it ends with the opening bracket, and closer is the other bracket.
	text   []byte
	parts  []*piece
	closer byte
	// isOptional is set if the piece stays only while one of the items in keptBy does.
	isOptional bool
	keptBy     []int
	// needsParts is set for a list that is not valid when it is empty.
	needsParts bool
}

func (p *piece) isKept(verdicts []Verdict) bool {
	if p.needsParts {
		return slices.ContainsFunc(p.parts, func(part *piece) bool { return part.isKept(verdicts) })
	}
	return !p.isOptional || slices.ContainsFunc(p.keptBy, func(item int) bool { return verdicts[item].IsKept })
}

func (p *piece) append(out []byte, verdicts []Verdict) []byte {
	out = append(out, p.text...)
	if p.parts == nil {
		return out
	}
	start := len(out)
	for _, part := range p.parts {
		if !part.isKept(verdicts) {
			continue
		}
		if len(out) > start {
			out = append(out, ',')
		}
		out = part.append(out, verdicts)
	}
	return append(out, p.closer)
}

// split turns a value into a piece, which has parts only if something inside it can be left out. It also sets each item's Pointer.
func (x *indexer) split(value *node, pointer []string) *piece {
	whole := &piece{}
	whole.keptBy, whole.isOptional = x.keptBy[value]
	if item, isItem := x.itemAt[value]; isItem && x.items[item].Pointer == nil {
		x.items[item].Pointer = slices.Clone(pointer)
	}
	if !x.hasOptionalWithin(value) {
		whole.text = parsetree.AppendJSON(nil, value, nil)
		return whole
	}
	whole.text = []byte("{")
	whole.closer = '}'
	if value.Kind == parsetree.List {
		whole.text = []byte("[")
		whole.closer = ']'
		whole.needsParts = value.Key == "required"
	}
	for i, item := range value.Items {
		part := x.split(item, append(pointer, keyOf(value, i)))
		if value.Kind == parsetree.Map {
			part.text = slices.Concat(field.AppendString(nil, item.Key), []byte(":"), part.text)
		}
		whole.parts = append(whole.parts, part)
	}
	return whole
}

func (x *indexer) hasOptionalWithin(value *node) bool {
	for _, item := range value.Items {
		if _, isOptional := x.keptBy[item]; isOptional || x.hasOptionalWithin(item) {
			return true
		}
	}
	return false
}

// moveReferencedValues gives a $ref its own copy of a target that can be left out, such as the response of another operation.
func (x *indexer) moveReferencedValues() {
	copies := &node{Kind: parsetree.Map, Key: "x-referenced"}
	names := map[*node]string{}
	isOptional := func(step *node) bool {
		_, found := x.keptBy[step]
		return found
	}
	var visit func(value *node)
	visit = func(value *node) {
		for _, item := range value.Items {
			visit(item)
		}
		if value.Key != "$ref" {
			return
		}
		steps := x.stepsOf(value.Text)
		if !slices.ContainsFunc(steps, isOptional) {
			return
		}
		target := steps[len(steps)-1]
		if names[target] == "" {
			copied := *target
			copied.Key = "value" + strconv.Itoa(len(names))
			names[target] = copied.Key
			copies.Items = append(copies.Items, &copied)
		}
		value.Text = "#/" + copies.Key + "/" + names[target]
	}
	visit(x.root)
	if len(copies.Items) > 0 {
		x.root.Items = append(x.root.Items, copies)
	}
}
