package main

import (
	"fmt"
	"strings"
	"time"
)

const (
	notesPath = "/claims/cc:101/notes"
	noteBody  = `{"data":{"attributes":{"body":"Called the insured."}}}`
)

// compareComposite times composites that create notes, and the same calls sent one by one.
func (b *bench) compareComposite() {
	s := b.start(product, authorizes)
	token := must(s.token(tokenPath, tokenForm))
	for _, count := range []int{10, 50, 100} {
		request := `,{"method":"post","uri":"` + notesPath + `","body":` + noteBody + `}`
		composite := `{"requests":[` + strings.Repeat(request, count)[1:] + `]}`
		b.compareWays(fmt.Sprint(count, " notes"), s, token, composite, func() {
			for range count {
				must(s.call(notesPath, token, noteBody))
			}
		})
	}
}

// compareWays alternates between the composite and the separate calls, on one connection and from the same state.
func (b *bench) compareWays(work string, s *server, token, composite string, oneByOne func()) {
	timed := func(calls func()) float64 {
		must(s.call("/sandbox/reset", "", "{}"))
		began := time.Now()
		calls()
		return milliseconds(began)
	}
	var together, alone []float64
	for range 40*b.rounds + 1 {
		together = append(together, timed(func() { must(s.call("/composite", token, composite)) }))
		alone = append(alone, timed(oneByOne))
	}
	results := b.table("Calls of several parts")
	results.note(work, "as a composite, ms", together...)
	results.note(work, "one by one, ms", alone...)
	results.note(work, "ratio", ratios(together, alone)...)
}
