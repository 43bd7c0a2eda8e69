package main

import (
	"runtime"

	"github.com/google/uuid"
)

// heapBallastBytes is the size of a buffer that is never read or written, so the operating system gives it no memory.
// The garbage collector still counts it, and so runs less often on the small heap of a server with little data.
// Go has no setting for a minimum heap size, and raising GOGC would also multiply the memory of a server with much data.
const heapBallastBytes = 6 << 20

// tuneProcess changes settings of the whole process, so it is here and not in package sandbox.
// Call it before the server starts, and call release after the server has stopped.
func tuneProcess() (release func()) {
	uuid.EnableRandPool() // no UUID in this program is a secret
	ballast := make([]byte, heapBallastBytes)
	return func() { runtime.KeepAlive(ballast) }
}
