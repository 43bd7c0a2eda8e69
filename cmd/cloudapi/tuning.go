package main

import "github.com/google/uuid"

// heapBallast is never read or written, so the operating system gives it no memory. The garbage collector still counts it,
// and so runs about half as often on the small heap of a server with little data. Go has no setting for a minimum heap
// size, and raising GOGC would also multiply the memory of a server with much data.
var heapBallast []byte

const heapBallastBytes = 6 << 20

// tuneProcess changes settings of the whole process, so it is here and not in package sandbox. Call it before the server starts.
func tuneProcess() {
	heapBallast = make([]byte, heapBallastBytes)
	uuid.EnableRandPool() // correlation IDs and record ids are not secrets
}
