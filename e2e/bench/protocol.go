package main

import (
	"strings"
	"time"
)

// compareBatch times a batch of 100 reads, and the same reads sent one by one, on one connection.
func (b *bench) compareBatch() {
	const count = 100
	s := b.start(product, authorizes)
	token := must(s.token(tokenPath, tokenForm))
	request := `,{"method":"get","path":"` + claimPath + `"}`
	batch := `{"requests":[` + strings.Repeat(request, count)[1:] + `]}`
	var together, alone []float64
	for range 40*b.rounds + 1 {
		began := time.Now()
		answer := must(s.call("/rest/claim/v1/batch", token, batch))
		together = append(together, milliseconds(began))
		if strings.Count(string(answer), `{"code":200,`) != count {
			panic("a request of the batch failed: " + string(answer))
		}

		began = time.Now()
		for range count {
			must(s.call(claimPath, token, ""))
		}
		alone = append(alone, milliseconds(began))
	}
	results := b.table("A batch")
	results.note("100 reads", "as a batch, ms", together...)
	results.note("100 reads", "one by one, ms", alone...)
	results.note("100 reads", "ratio", ratios(together, alone)...)
}

// watchAsyncResults makes asynchronous calls whose results are never read. Small results reach the limit on their number, and large
// ones reach the limit on their size.
func (b *bench) watchAsyncResults() {
	results := b.table("Stored results of asynchronous calls, MiB")
	for _, work := range []struct {
		name, path string
		calls      int
	}{
		{"300,000 reads of a claim", claimPath, 300_000},
		{"60,000 lists of claims with their children", "/claims?include=documents,activities,contacts,notes", 60_000},
	} {
		s := b.start(product, authorizes)
		w := get(work.name, s, work.path, must(s.token(tokenPath, tokenForm)))
		w.wrk = append([]string{"-H", "Prefer: respond-async"}, w.wrk...)
		var held []float64
		for calls := 0; calls < work.calls; {
			_, _, requests := b.load(w, b.seconds)
			calls += requests
			held = append(held, s.miB("VmRSS"))
		}
		results.note(work.name, "half way", held[len(held)/2])
		results.note(work.name, "at the end", held[len(held)-1])
		s.stop()
	}
}
