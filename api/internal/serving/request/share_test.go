package request

import (
	"bytes"
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestABodyWithManyValuesWaitsForItsShare(t *testing.T) {
	// The request is cancelled, so a reserve that would have to wait fails instead.
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	r := httptest.NewRequestWithContext(cancelled, http.MethodPost, "/", http.NoBody)
	budget := NewBudget()
	dense := bytes.Repeat([]byte("{},"), 330_000)

	var first, second, small Share
	if err := first.reserve(budget, nil, r, dense); err != nil {
		t.Fatalf("the first body waited: %v", err)
	}
	if second.reserve(budget, nil, r, dense) == nil {
		t.Fatal("the second body did not wait")
	}
	if err := small.reserve(budget, nil, r, []byte(`{"data":{}}`)); err != nil {
		t.Errorf("a small body waited: %v", err)
	}
	first.Release()
	first.Release()
	if err := second.reserve(budget, nil, r, dense); err != nil {
		t.Errorf("the share was not given back: %v", err)
	}
}
