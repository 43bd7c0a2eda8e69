package main

import (
	"errors"
	"strings"
	"time"
)

// watchExpansion sends a composite of under 1 MiB that copies a list of 330,000 empty objects 99 times.
func (b *bench) watchExpansion() {
	contact := func(roles, keys string) string {
		return `{"method":"post","uri":"` + claimPath + `/contacts","includeResponse":false,` + keys +
			`"body":{"data":{"attributes":{"contactSubtype":"Person","editableRoles":` + roles + `}}}}`
	}
	original := contact("[{}"+strings.Repeat(",{}", 329_999)+"]", `"vars":[{"name":"v","path":"$.data.attributes.editableRoles"}],`)
	composite := `{"requests":[` + original + strings.Repeat(","+contact(`"${v}"`, ""), 99) + `]}`

	results := b.table("A composite that asks for 99 copies of 330,000 objects, until it is refused")
	for _, limit := range []string{"10MB", "1GiB"} {
		config := b.write("expansion.yaml", []byte("maxStoredBytes: "+limit))
		var peaks, times []float64
		for range b.rounds {
			s := b.start(product+" --config "+config, authorizes)
			token := must(s.token(tokenPath, tokenForm))
			began := time.Now()
			if answer, _ := s.call("/composite", token, composite); !strings.Contains(string(answer), "the limit of") {
				panic(errors.New("no limit refused the composite"))
			}
			times = append(times, milliseconds(began))
			peaks = append(peaks, s.miB("VmHWM"))
			s.stop()
		}
		results.note("maxStoredBytes: "+limit, "peak MiB", peaks...)
		results.note("maxStoredBytes: "+limit, "ms", times...)
	}
}
