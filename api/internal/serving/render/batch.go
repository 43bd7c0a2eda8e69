package render

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// Batch builds the response body of a batch.
type Batch struct {
	// HeaderNames selects the headers of each response. It has "*all", "*none" or names.
	HeaderNames []string
	w           Writer
}

// spellings has the headers that net/http spells differently from Guidewire and the RFCs.
var spellings = map[string]string{
	"Gw-Checksum":      "GW-Checksum",
	"Gw-Access-Token":  "GW-Access-Token",
	"Www-Authenticate": "WWW-Authenticate",
}

// Spelling returns the usual spelling of a header's name.
func Spelling(canonicalName string) string { return cmp.Or(spellings[canonicalName], canonicalName) }

// Begin starts the body.
func (b *Batch) Begin() { b.w.raw(`{"responses":[`) }

// Response adds the response to one request. body is JSON, or empty.
func (b *Batch) Response(status int, header http.Header, body []byte) {
	w := &b.w
	w.next()
	w.raw(`{"code":`)
	w.number(status)
	w.raw(`,"headers":[`)
	for _, name := range slices.Sorted(maps.Keys(header)) {
		isSelected := func(selected string) bool { return selected == "*all" || strings.EqualFold(selected, name) }
		if !slices.ContainsFunc(b.HeaderNames, isSelected) {
			continue
		}
		for _, value := range header[name] {
			w.next()
			w.raw(`{"name":`)
			w.text(Spelling(name))
			w.raw(`,"value":`)
			w.text(value)
			w.raw("}")
		}
	}
	w.raw("]")
	if len(body) > 0 {
		w.raw(`,"body":`)
		w.Out = append(w.Out, body...)
	}
	w.raw("}")
}

// Skipped adds a request that did not run.
func (b *Batch) Skipped() {
	b.w.next()
	b.w.raw(`{"skipped":true}`)
}

// Size returns the length of the body so far.
func (b *Batch) Size() int { return len(b.w.Out) }

// End returns the whole body.
func (b *Batch) End() []byte {
	b.w.raw("]}")
	return b.w.Out
}
