package request

import (
	"bytes"
	"net/http"
)

const (
	// maxValuesInFlight limits the total number of values in the large JSON bodies that are being processed at the same time. A
	// value uses about 240 bytes after it is parsed and decoded, although it can be as short as three bytes of JSON.
	maxValuesInFlight = 500_000
	// maxValuesWithoutShare is how many values a body may have without waiting for a share.
	maxValuesWithoutShare = 10_000
)

// Share is the amount of a Budget that one call has reserved for its decoded body. An empty Share has reserved nothing.
type Share struct {
	budget *Budget
	values int64
}

// reserve waits until there is room to decode a JSON text. The whole text has already arrived, so a slow client cannot hold a share.
func (s *Share) reserve(budget *Budget, w http.ResponseWriter, r *http.Request, text []byte) error {
	values := min(maxValuesIn(text), maxValuesInFlight)
	if values <= maxValuesWithoutShare {
		return nil
	}
	if !budget.values.TryAcquire(values) {
		if budget.values.Acquire(r.Context(), values) != nil {
			return errCutOff()
		}
		restartTimeouts(w, r)
	}
	*s = Share{budget, values}
	return nil
}

// Release gives the share back. Calling it again does nothing.
func (s *Share) Release() {
	if s.budget != nil {
		s.budget.values.Release(s.values)
	}
	*s = Share{}
}

// maxValuesIn returns an upper bound on the number of values in a JSON text, in any character set.
// Every value except the root comes after a comma, a [ or a {.
func maxValuesIn(text []byte) int64 {
	return int64(1 + bytes.Count(text, []byte(",")) + bytes.Count(text, []byte("[")) + bytes.Count(text, []byte("{")))
}
