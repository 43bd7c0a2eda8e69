package request

import (
	"bytes"
	"net/http"
)

const (
	// maxValuesInFlight is how many values the JSON bodies with many values may have at once. A value takes
	// about 240 bytes once it is parsed and decoded, though three bytes of JSON can spell it.
	maxValuesInFlight = 500_000
	// manyValues is how many values a body may have without waiting for a share.
	manyValues = 10_000
)

// Share is the part of a Budget that one call holds for its decoded body. The zero Share holds nothing.
type Share struct {
	budget *Budget
	values int64
}

// reserve waits until there is room to decode a JSON text. The text has arrived whole, so a slow client holds no share.
func (s *Share) reserve(budget *Budget, w http.ResponseWriter, r *http.Request, text []byte) error {
	values := min(maxValuesIn(text), maxValuesInFlight)
	if values <= manyValues {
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

// maxValuesIn is an upper bound in any character set: every value but the root follows one of three characters.
func maxValuesIn(text []byte) int64 {
	return int64(1 + bytes.Count(text, []byte(",")) + bytes.Count(text, []byte("[")) + bytes.Count(text, []byte("{")))
}
