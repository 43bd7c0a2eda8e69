package hub

import (
	"crypto/rand"
	"crypto/sha256"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	codeLifetime = time.Minute
	// maxTickets limits the number of codes, and the number of refresh tokens. Adding one more invalidates the oldest.
	maxTickets = 4096
	// maxSpentTickets limits the used tickets. They are stored separately, so that a client that refreshes
	// often does not push out the valid tokens of other clients.
	maxSpentTickets = 1024
)

// signIn records that a user signed in to a client. The authorization code and all later refresh tokens share one signIn.
type signIn struct {
	username    string
	clientID    string
	time        time.Time
	scopes      []string
	redirectURI string
	challenge   string
	nonce       string

	// Either flag invalidates the sign-in's refresh tokens, including one that a concurrent request is about to issue.
	codeReused atomic.Bool
	revoked    atomic.Bool
}

// tickets stores authorization codes or refresh tokens. A ticket is a random string that works once. Only its hash is stored.
type tickets struct {
	mu   sync.Mutex
	live *simplelru.LRU[ticketKey, *signIn]
	// spent holds used tickets, so that an error can say that a ticket was already used.
	spent *simplelru.LRU[ticketKey, *signIn]
}

type ticketKey [sha256.Size]byte

func keyOf(ticket string) ticketKey { return sha256.Sum256([]byte(ticket)) }

func newTickets() *tickets {
	// NewLRU fails only for a size below one.
	live, _ := simplelru.NewLRU[ticketKey, *signIn](maxTickets, nil)
	spent, _ := simplelru.NewLRU[ticketKey, *signIn](maxSpentTickets, nil)
	return &tickets{live: live, spent: spent}
}

func (t *tickets) add(signedIn *signIn) string {
	ticket := rand.Text() + rand.Text()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.live.Add(keyOf(ticket), signedIn)
	return ticket
}

// find also returns a ticket that has been used. Only spend decides whether a ticket is still valid.
func (t *tickets) find(ticket string) (*signIn, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if signedIn, isLive := t.live.Peek(keyOf(ticket)); isLive {
		return signedIn, true
	}
	return t.spent.Peek(keyOf(ticket))
}

// spend marks a ticket as used. It returns true only once for each ticket, even for concurrent callers.
func (t *tickets) spend(ticket string) bool {
	key := keyOf(ticket)
	t.mu.Lock()
	defer t.mu.Unlock()
	signedIn, isLive := t.live.Peek(key)
	if isLive {
		t.live.Remove(key)
		t.spent.Add(key, signedIn)
	}
	return isLive
}

func (t *tickets) clear() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.live.Purge()
	t.spent.Purge()
}
