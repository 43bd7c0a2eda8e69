package hub

import (
	"errors"
	"slices"
	"testing"

	"github.com/cloudapi/cloudapi/auth"
)

func TestRotatingAFullKeySetDropsTheOldestKey(t *testing.T) {
	h := &Hub{ring: newKeyRing(nil)}
	key, err := h.ring.initial()
	if err != nil {
		t.Fatal(err)
	}
	h.ring.rotated = append(slices.Repeat([]*signingKey{key}, maxKeys-1), &signingKey{jwk{ID: "oldest"}, key.private})
	if _, err := h.Rotate(true); err != nil {
		t.Fatal(err)
	}
	if _, err := h.PublicKey(t.Context(), "oldest"); !errors.Is(err, auth.ErrUnknownKey) || len(h.ring.rotated) != maxKeys {
		t.Errorf("there are %d keys, and looking up the oldest returns %v", len(h.ring.rotated), err)
	}
}
