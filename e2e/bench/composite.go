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

// compareComposite times composites that create notes, beside the same calls one by one on one connection.
func (b *bench) compareComposite() {
	s := b.start(product, authorizes)
	token := must(s.token(tokenPath, tokenForm))
	timed := func(work func()) float64 {
		must(s.call("/sandbox/reset", "", "{}"))
		began := time.Now()
		work()
		return milliseconds(began)
	}

	fmt.Println("| parts | composite ms | one by one ms | ratio | composite µs for each part |\n|--:|--:|--:|--:|--:|")
	for _, count := range []int{10, 25, 50, 100} {
		request := `,{"method":"post","uri":"` + notesPath + `","body":` + noteBody + `}`
		composite := `{"requests":[` + strings.Repeat(request, count)[1:] + `]}`
		var together, alone []float64
		for range 40*b.rounds + 1 {
			whole := timed(func() { must(s.call("/composite", token, composite)) })
			single := timed(func() {
				for range count {
					must(s.call(notesPath, token, noteBody))
				}
			})
			together = append(together, whole)
			alone = append(alone, single)
		}
		forEachPart := median(together) * 1000 / float64(count)
		fmt.Printf("| %d | %s | %s | %s | %.0f |\n", count, fineSpread(together), fineSpread(alone), fineSpread(ratios(together, alone)), forEachPart)
	}
}
