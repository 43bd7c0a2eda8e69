package async

import (
	"strconv"
	"testing"
)

func complete(s *Store, id string, size int) {
	request := &Request{ID: id}
	s.Accept(request)
	s.Complete(request, &Response{Body: make([]byte, size)})
}

func has(s *Store, id string) bool {
	_, found := s.Find(id, Owner{})
	return found
}

func TestTheOldestResultIsDroppedAtTheLimitOnTheirNumber(t *testing.T) {
	s := NewStore()
	for i := range maxResults + 1 {
		complete(s, strconv.Itoa(i), 0)
	}
	if has(s, "0") || !has(s, "1") || len(s.byID) != maxResults {
		t.Errorf("%d results are kept; the first: %v, the second: %v", len(s.byID), has(s, "0"), has(s, "1"))
	}
}

func TestAStoreWithLargeResultsDoesNotDropThoseOfItsSibling(t *testing.T) {
	large := NewStore()
	small := large.NewSibling()
	complete(small, "small", 10)
	for i := range 5 {
		complete(large, strconv.Itoa(i), maxResultBytes/3)
	}
	if !has(small, "small") || has(large, "2") || !has(large, "3") || large.resultBytes > maxResultBytes {
		t.Errorf("%d results with %d bytes are kept", large.results, large.resultBytes)
	}
	large.Reset()
	small.Reset()
	if large.results != 0 || large.resultBytes != 0 || len(large.members) != 0 {
		t.Errorf("%d results with %d bytes are counted after a reset", large.results, large.resultBytes)
	}
}
