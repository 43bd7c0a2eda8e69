// Package clock provides a server's time, which a test can change. The clock keeps running after it is set.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock shows the real time until it is set. The zero Clock is ready to use.
type Clock struct{ moved atomic.Pointer[anchor] }

// anchor stores two instants instead of an offset, because a time.Duration cannot exceed 292 years.
type anchor struct{ real, shown time.Time }

func (a *anchor) at(now time.Time) time.Time {
	if a == nil {
		return now
	}
	return a.shown.Add(now.Sub(a.real))
}

// Now returns the time.
func (c *Clock) Now() time.Time { return c.moved.Load().at(time.Now()) }

// Move sets the clock to the time that target computes from the current time. If that time is outside the range that tokens and
// date-time attributes can safely hold, Move returns false and leaves the clock unchanged.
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
