package main

import (
	"fmt"
	"os"
)

// stdout is the standard output of every command. A command need not check its writes, because main checks stdout.err.
var stdout = &checkedOutput{}

// checkedOutput keeps its first error, and writes nothing after it, so that the output never has a gap.
type checkedOutput struct{ err error }

func (o *checkedOutput) Write(text []byte) (int, error) {
	if o.err != nil || len(text) == 0 {
		return 0, o.err
	}
	written, err := os.Stdout.Write(text) //nolint:forbidigo // this is the one place that writes to it
	if err != nil {
		o.err = fmt.Errorf("the output could not be written, and is incomplete: %w", err)
	}
	return written, o.err
}
