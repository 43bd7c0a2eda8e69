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
	// maxTickets bounds the codes, and the refresh tokens. One more ends the oldest.
	maxTickets = 4096
	// maxSpentTickets are remembered apart, so that a client which refreshes often ends nobody's token.
	maxSpentTickets = 1024
)

// signIn is one sign-in of a user at a client. Its code, and every refresh token that follows from it, share one value.
type signIn struct {
	username    string
	clientID    string
	time        time.Time
	scopes      []string
	redirectURI string
	challenge   string
	nonce       string

	// Either flag ends the sign-in's refresh tokens, including one that a concurrent request is about to issue.
	codeReused atomic.Bool
	revoked    atomic.Bool
}

// tickets holds codes, or refresh tokens: random texts that work once. It keeps only their hashes.
type tickets struct {
	mu   sync.Mutex
	live *simplelru.LRU[ticketKey, *signIn]
	// spent lets a refusal say why.
	spent *simplelru.LRU[ticketKey, *signIn]
}

type ticketKey [sha256.Size]byte

func keyOf(ticket string) ticketKey { return sha256.Sum256([]byte(ticket)) }

func newTickets() *tickets {
	// These fail only for a size below one.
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

// find also knows a ticket that has been spent. Only spend says whether one works.
func (t *tickets) find(ticket string) (*signIn, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if signedIn, isLive := t.live.Peek(keyOf(ticket)); isLive {
		return signedIn, true
	}
	return t.spent.Peek(keyOf(ticket))
}

// spend reports true once for each ticket, however many callers race.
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
