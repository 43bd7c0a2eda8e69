package recorder

import (
	"slices"
	"testing"

	"github.com/cloudapi/cloudapi/internal/trace"
)

type call struct{ trace.Call }

func (c *call) Logged() *trace.Call      { return &c.Call }
func (*call) Explain() trace.Explanation { return trace.Explanation{} }

func TestACallWithManyPartsEvictsManyCalls(t *testing.T) {
	var r Recorder
	for i := range 600 {
		r.Record(&call{trace.Call{Parts: 100, Status: i}})
	}
	if calls := r.Calls(); len(calls) != 500 || calls[0].Logged().Status != 100 {
		t.Errorf("%d calls are kept, from number %d on", len(calls), calls[0].Logged().Status)
	}
}

type requestOfSize int

func (r requestOfSize) Size() int                                     { return int(r) }
func (requestOfSize) Redacted() (*trace.Request, func(string) string) { return nil, nil }

func TestTheOldestCallsLoseTheirRequestsFirst(t *testing.T) {
	var r Recorder
	for range maxCalls + 50 {
		r.RecordWithRequest(&call{}, requestOfSize(1<<20))
	}
	calls := r.Calls()
	firstWithRequest := slices.IndexFunc(calls, func(call Recorded) bool { return call.Request != nil })
	if len(calls) != maxCalls || firstWithRequest != maxCalls-32 {
		t.Errorf("%d calls are kept, and those from number %d on have a request", len(calls), firstWithRequest)
	}
}

func TestABusyRecorderDoesNotPushOutItsSiblingsCalls(t *testing.T) {
	var quiet Recorder
	busy := quiet.NewSibling()
	for range 10 {
		quiet.RecordWithRequest(&call{}, requestOfSize(1<<10))
	}
	for range 2 * maxCalls {
		busy.RecordWithRequest(&call{}, requestOfSize(1<<20))
	}
	quiet.Record(&call{})
	if kept := quiet.Calls(); len(kept) != 11 || kept[0].Request == nil || len(busy.Calls()) != maxCalls-11 {
		t.Errorf("the quiet recorder has %d calls, and the busy one %d", len(kept), len(busy.Calls()))
	}
}
