package outputfile

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// caughtSignals delays the signals that end the program, so that it can clean up first.
type caughtSignals struct {
	ending     chan os.Signal
	brokenPipe chan os.Signal
	handler    sync.WaitGroup
}

func catchSignals() *caughtSignals {
	c := &caughtSignals{ending: make(chan os.Signal, 1), brokenPipe: make(chan os.Signal, 1)}
	for _, each := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(each) { // as under nohup
			signal.Notify(c.ending, each)
		}
	}
	signal.Notify(c.brokenPipe, syscall.SIGPIPE) // otherwise a warning that nobody reads would end the program
	return c
}

// beforeExit makes a signal call cleanUp, and then end the program as it normally would.
func (c *caughtSignals) beforeExit(cleanUp func()) {
	c.handler.Go(func() {
		received, isSignal := <-c.ending
		if !isSignal {
			return
		}
		cleanUp()
		signal.Reset(received)
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(received) == nil { // Windows cannot send it
			time.Sleep(time.Second) // the signal arrives on another thread
		}
		os.Exit(1)
	})
}

// release does not return if a signal is being handled.
func (c *caughtSignals) release() {
	signal.Stop(c.brokenPipe)
	signal.Stop(c.ending)
	close(c.ending)
	c.handler.Wait()
}
