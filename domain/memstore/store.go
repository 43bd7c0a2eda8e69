// Package memstore keeps the records in memory, in copy-on-write B-trees. A reader takes the current
// snapshot without a lock. A writer changes a copy, and commits by swapping one pointer.
package memstore

import (
	"strings"
	"sync"
	"sync/atomic"

	"github.com/cloudapi/cloudapi/domain"
)

// Store is a domain.Store.
type Store struct {
	users   *domain.Users
	storage *storage
	// origin is the state that a fork started from. It is nil if the store is not a fork.
	origin  *origin
	current atomic.Pointer[state]
	// revision counts the changes of current.
	revision atomic.Uint64

	writing sync.Mutex
	marked  *state
	columns *[]domain.Column // a pointer, so that Store stays a comparable type
}

// New returns an empty store that holds about maxBytes at most.
func New(users *domain.Users, maxBytes int64) *Store {
	store := &Store{users: users, storage: &storage{maxBytes: maxBytes}, marked: newState(), columns: new([]domain.Column)}
	store.current.Store(store.marked)
	return store
}

// Read implements domain.Store.
func (s *Store) Read(scope domain.Scope) domain.Tables { return s.current.Load().within(scope, nil) }

// Revision returns a number that grows with each commit and each reset.
func (s *Store) Revision() uint64 { return s.revision.Load() }

// Executed implements domain.Store.
func (s *Store) Executed(transactionID string) bool {
	_, executed := s.current.Load().transactionIDs.Get(transactionID)
	return executed
}

// Write implements domain.Store.
func (s *Store) Write(scope domain.Scope, actor domain.Actor, commit domain.Commit, change func(*domain.Tx) error) error {
	if scope.ReadOnly || actor == nil {
		return domain.ErrReadOnly
	}
	s.writing.Lock()
	defer s.writing.Unlock()

	before := s.current.Load()
	after := before.copy()
	after.columns = *s.columns
	if commit.TransactionID != "" {
		if _, executed := after.transactionIDs.Set(strings.Clone(commit.TransactionID)); executed {
			return domain.ErrAlreadyExecuted
		}
		after.bytes += transactionIDOverhead + int64(len(commit.TransactionID))
	}
	after.writer = s
	within := func(scope domain.Scope) domain.Tables { return after.within(scope, actor) }
	tx := domain.NewTx(within, scope, actor, s.users, after.nextClaimCount)
	err := change(tx)
	after.completeIndexes()
	if err != nil {
		return err
	}
	if commit.Discard {
		return s.checkStorage(after)
	}
	return s.commit(after)
}

// Index implements domain.Indexer.
func (s *Store) Index(columns []domain.Column) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.columns = &columns
}

// Mark remembers the present state for Reset.
func (s *Store) Mark() {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.marked = s.current.Load()
}

// Reset returns to the marked state, at the same cost whatever its size.
func (s *Store) Reset() {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.storage.mu.Lock()
	defer s.storage.mu.Unlock()
	s.publish(s.marked, 0)
}
