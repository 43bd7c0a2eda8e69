package memstore

import (
	"fmt"
	"slices"
	"sync"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// storage is the limit that a store shares with its forks. Records that they share count once.
//
// The total is the size of the oldest state that a fork started from, plus what the original store has written between that state,
// each later such state and its present state, plus what each fork has written. Without forks, it is the size of the present state.
type storage struct {
	maxBytes int64

	mu sync.Mutex
	// present describes the original store's state. origins has its earlier states that forks still use, oldest first.
	present     measure
	origins     []*origin
	originBytes int64
	forkBytes   int64
}

// measure describes a state of the original store. written counts all bytes written up to it, and never decreases.
type measure struct{ size, written int64 }

// beyond returns how many of the state's bytes an earlier state may lack.
func (m measure) beyond(earlier measure) int64 { return min(m.size, m.written-earlier.written) }

// origin is the state that one fork started from.
type origin struct {
	measure
	// grossBytes is that of the state. ownBytes is what the fork has written since.
	grossBytes int64
	ownBytes   int64
	isClosed   bool
}

// grossBytes does not decrease when a shared row is replaced or removed, because that frees no memory.
func (s *state) grossBytes() int64 { return s.storedBytes() + s.replacedBytes }

func (s *Store) isFork() bool { return s.origin != nil }

// Fork returns a store that starts with this store's present records, at the same cost whatever their number. A write to either does
// not change the other. Both count against one storage limit, until the fork is closed. A fork cannot be forked.
func (s *Store) Fork() *Store {
	s.storage.mu.Lock()
	defer s.storage.mu.Unlock()
	fork := s.forkAt(s.current.Load())
	fork.origin.measure = s.storage.present
	s.storage.originBytes += s.storage.newBytes(s.storage.present)
	s.storage.origins = append(s.storage.origins, fork.origin)
	return fork
}

// EmptyFork is like Fork, but the new store has no records.
func (s *Store) EmptyFork() *Store { return s.forkAt(newState()) }

// Scratch returns a temporary store with this store's present records, for a dry run of several transactions. Its writes count
// against a limit of their own, so it needs no Close.
func (s *Store) Scratch() domain.Store {
	start := s.current.Load()
	own := &storage{maxBytes: s.storage.maxBytes, present: measure{size: start.storedBytes()}}
	scratch := &Store{users: s.users, storage: own, marked: start, columns: s.columns}
	scratch.current.Store(start)
	return scratch
}

func (s *Store) forkAt(start *state) *Store {
	if s.isFork() {
		panic("memstore: a fork cannot be forked")
	}
	fork := &Store{users: s.users, storage: s.storage, marked: start, columns: new([]domain.Column)}
	fork.origin = &origin{grossBytes: start.grossBytes()}
	fork.current.Store(start)
	return fork
}

// Close gives a fork's share of the storage limit back. It does nothing for a store that is not a fork.
func (s *Store) Close() {
	shared := s.storage
	shared.mu.Lock()
	defer shared.mu.Unlock()
	if !s.isFork() || s.origin.isClosed {
		return
	}
	s.origin.isClosed = true
	shared.forkBytes -= s.origin.ownBytes
	shared.origins = slices.DeleteFunc(shared.origins, func(other *origin) bool { return other == s.origin })
	shared.originBytes = 0
	for i, each := range shared.origins {
		if i == 0 {
			shared.originBytes = each.size
		} else {
			shared.originBytes += each.beyond(shared.origins[i-1].measure)
		}
	}
}

// newBytes returns how much of a state of the original store no origin has.
func (s *storage) newBytes(state measure) int64 {
	if len(s.origins) == 0 {
		return state.size
	}
	return state.beyond(s.origins[len(s.origins)-1].measure)
}

func (s *Store) checkStorage(after *state) error {
	s.storage.mu.Lock()
	defer s.storage.mu.Unlock()
	_, err := s.admit(after)
	return err
}

func (s *Store) commit(after *state) error {
	s.storage.mu.Lock()
	defer s.storage.mu.Unlock()
	written, err := s.admit(after)
	if err == nil {
		s.publish(after, written)
	}
	return err
}

// admit returns how many bytes a transaction has written, or an error if they do not fit. The storage's lock must be held.
func (s *Store) admit(after *state) (written int64, err error) {
	shared := s.storage
	written = max(0, after.grossBytes()-s.current.Load().grossBytes())
	before := shared.newBytes(shared.present)
	growth := shared.newBytes(measure{size: after.storedBytes(), written: shared.present.written + written}) - before
	if s.isFork() {
		growth = s.origin.bytesOf(after) - s.origin.ownBytes
	}
	if growth > 0 && shared.originBytes+shared.forkBytes+before+growth > shared.maxBytes {
		return 0, fmt.Errorf("%w of %s", domain.ErrStorageFull, userfile.Size(shared.maxBytes))
	}
	return written, nil
}

func (o *origin) bytesOf(state *state) int64 { return max(0, state.grossBytes()-o.grossBytes) }

// publish makes a state the present one. The storage's lock must be held.
func (s *Store) publish(next *state, written int64) {
	s.current.Store(next)
	s.revision.Add(1)
	shared := s.storage
	switch {
	case !s.isFork():
		shared.present = measure{size: next.storedBytes(), written: shared.present.written + written}
	case !s.origin.isClosed:
		own := s.origin.bytesOf(next)
		shared.forkBytes += own - s.origin.ownBytes
		s.origin.ownBytes = own
	}
}
