package main

import (
	"bytes"
	"fmt"
	"strconv"
)

// watchGenerate shows that time is linear in --count, and that memory does not depend on it.
func (b *bench) watchGenerate() {
	results := b.table("Generating a data file for the built-in resources")
	for _, claims := range []int{10_000, 100_000} {
		var output outputSize
		elapsed, peak := b.generate(claims, &output)
		row := fmt.Sprintf("%d claims", claims)
		results.note(row, "time, ms", elapsed)
		results.note(row, "peak MiB", peak)
		results.note(row, "lines", float64(output.lines))
		results.note(row, "file, MiB", float64(output.bytes)/(1<<20))
	}
}

type outputSize struct{ bytes, lines int }

func (s *outputSize) Write(text []byte) (int, error) {
	s.bytes += len(text)
	s.lines += bytes.Count(text, []byte("\n"))
	return len(text), nil
}

func (b *bench) generate(claims int, output *outputSize) (elapsedMs, peakMiB float64) {
	command := b.command(b.folder, "./cloudapi", "data", "generate", "--count", strconv.Itoa(claims))
	command.Stdout = output
	return runAndWatchMemory(command)
}
