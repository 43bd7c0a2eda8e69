package render

import (
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
)

// Composite builds the response to a composite request, with one entry for each of its parts.
type Composite struct{ w Writer }

// Begin starts the list of the requests' responses.
func (c *Composite) Begin() { c.w.raw(`{"responses":[`) }

// BeginSelections ends the list of responses, and starts the list of selections.
func (c *Composite) BeginSelections() { c.w.raw(`],"selections":[`) }

// Size returns how many bytes have been written.
func (c *Composite) Size() int { return len(c.w.Out) }

// Response adds the response to a part. body is empty for a 204.
func (c *Composite) Response(status int, headers map[string]string, body []byte) {
	w := &c.w
	w.next()
	w.raw(`{"status":`)
	w.number(status)
	w.raw(`,"headers":{`)
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		w.key(name)
		w.text(headers[name])
	}
	w.raw("}")
	if len(body) > 0 {
		w.key("body")
		w.Out = append(w.Out, body...)
	}
	w.raw("}")
}

// Withheld adds a part whose response was not asked for.
func (c *Composite) Withheld() {
	c.w.next()
	c.w.raw(`{"responseIncluded":false}`)
}

// Failed adds a part that failed, with the error body that it would have returned as a separate call.
func (c *Composite) Failed(failure *problem.Error) {
	w := &c.w
	w.next()
	w.raw(`{"status":`)
	w.number(failure.Status)
	w.key("requestError")
	w.Out = append(w.Out, failure.Body()...)
	w.raw("}")
}

// Skipped adds a part that did not run.
func (c *Composite) Skipped() {
	c.w.next()
	c.w.raw(`{"skipped":true}`)
}

// End returns the response body.
func (c *Composite) End(requestFailed bool) []byte {
	c.w.raw("]")
	if requestFailed {
		c.w.raw(`,"requestFailed":true`)
	}
	c.w.raw("}")
	return c.w.Out
}
