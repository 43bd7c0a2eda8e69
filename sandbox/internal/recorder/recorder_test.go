package recorder

import (
	"testing"

	"github.com/cloudapi/cloudapi/internal/trace"
)

type call struct{ trace.Call }

func (c *call) Logged() *trace.Call      { return &c.Call }
func (*call) Explain() trace.Explanation { return trace.Explanation{} }

func TestCallsWithManyPartsTakeThePlaceOfMany(t *testing.T) {
	var r Recorder
	for i := range 600 {
		r.Record(&call{trace.Call{Parts: 100, Status: i}})
	}
	if calls := r.Calls(); len(calls) != 500 || calls[0].Logged().Status != 100 {
		t.Errorf("%d calls are kept, from number %d on", len(calls), calls[0].Logged().Status)
	}
}
