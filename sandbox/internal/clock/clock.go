// Package clock is a server's time, which a test can move. It keeps running from wherever it is put.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock shows the real time until it is set. The zero Clock is ready.
type Clock struct{ moved atomic.Pointer[anchor] }

// anchor is two instants, and not an offset, which could span no more than 292 years.
type anchor struct{ real, shown time.Time }

func (a *anchor) at(now time.Time) time.Time {
	if a == nil {
		return now
	}
	return a.shown.Add(now.Sub(a.real))
}

// Now returns the time.
func (c *Clock) Now() time.Time { return c.moved.Load().at(time.Now()) }

// Move puts the clock at the time that target works out from the present one. It reports false, and
// leaves the clock, for a time that a token or a date-time attribute could not hold for long.
func (c *Clock) Move(target func(now time.Time) time.Time) bool {
	for {
		before, now := c.moved.Load(), time.Now()
		shown := target(before.at(now)).UTC()
		if shown.Year() < 1970 || shown.Year() > 9000 {
			return false
		}
		if c.moved.CompareAndSwap(before, &anchor{now, shown}) {
			return true
		}
	}
}

// Reset returns to the real time.
func (c *Clock) Reset() { c.moved.Store(nil) }
