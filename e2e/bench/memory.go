package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// watchMemory makes a million calls with 10,000 distinct tokens.
func (b *bench) watchMemory() {
	s := b.start(product, authorizes)
	var tokens []byte
	for range 10_000 {
		tokens = fmt.Appendln(tokens, must(s.token(tokenPath, tokenForm)))
	}
	w := b.scripted("tokens", s, claimPath, fmt.Sprintf(`
		local requests, i = {}, 0
		function init() for token in io.lines(%q) do table.insert(requests, wrk.format(nil, nil, {Authorization = "Bearer " .. token})) end end
		function request() i = i %% #requests + 1; return requests[i] end`, b.write("tokens.txt", tokens)))

	var held []float64
	for calls := 0; calls < 1_000_000; {
		_, _, requests := b.load(w, 2*b.seconds)
		calls += requests
		held = append(held, s.miB("VmRSS"))
	}
	results := b.table("Over a million calls, with 10,000 tokens")
	results.note("memory, MiB", "after the first load", held[0])
	results.note("memory, MiB", "at the end", held[len(held)-1])
}

// runAndWatchMemory reads the peak from /proc while the command runs, because the peak in the command's exit status
// includes the memory of this process.
func runAndWatchMemory(command *exec.Cmd) (elapsedMs, peakMiB float64) {
	began := time.Now()
	must(0, command.Start())
	done := make(chan error)
	go func() { done <- command.Wait() }()
	for {
		select {
		case err := <-done:
			must(0, err)
			return milliseconds(began), peakMiB
		case <-time.After(10 * time.Millisecond):
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid)) // the process may just have ended
			if strings.Contains(string(status), "VmHWM") {
				peakMiB = must(strconv.ParseFloat(find(`VmHWM:\s*(\d+)`, string(status)), 64)) / 1024
			}
		}
	}
}
