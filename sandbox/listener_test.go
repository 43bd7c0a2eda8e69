package sandbox

import (
	"testing"
	"time"
)

// Waiting for these timeouts would take minutes, so this test checks only the settings. Package e2e waits for the header timeout.
func TestEveryPhaseOfAConnectionHasATimeout(t *testing.T) {
	config, err := Config{Offline: true}.withDefaults()
	if err != nil {
		t.Fatal(err)
	}
	l, err := listen(config)
	if err != nil {
		t.Fatal(err)
	}
	got := [...]time.Duration{l.server.ReadHeaderTimeout, l.server.ReadTimeout, l.server.WriteTimeout, l.server.IdleTimeout}
	if got != [...]time.Duration{10 * time.Second, time.Minute, 2 * time.Minute, time.Minute} {
		t.Errorf("the timeouts are %v, and not those in docs/api.md", got)
	}
}
