package main

import (
	"fmt"
	"strings"
	"time"
)

// comparePull alternates between starting a server on a tenant's definitions, and pulling them from that server.
func (b *bench) comparePull() {
	definitions, _, megabytes := b.writeTenant(10, 0)
	var typelists []string
	for i := 4; i < 57; i += 5 {
		typelists = append(typelists, fmt.Sprintf("List%d: [a, b, c]", i))
	}
	config := b.write("pulled-typelists.yaml", []byte("typelists: {"+strings.Join(typelists, ", ")+"}"))
	var starts, pulls []float64
	for range 2*b.rounds + 1 {
		s := b.start(product+" --definitions "+definitions+" --config "+config, authorizes)
		token := must(s.token("/sandbox/tokens", `{"client":"acme_fullaccess"}`))
		pull := b.command(b.folder, "./cloudapi", "tenant", "pull", s.url, "pulled", "--token", "-")
		pull.Stdin = strings.NewReader(token)
		began := time.Now()
		must(pull.Output())
		pulls = append(pulls, milliseconds(began))
		starts = append(starts, s.startMs)
		s.stop()
	}
	results := b.table("Pulling from a second server")
	row := fmt.Sprintf("%.1f MB", megabytes)
	results.note(row, "start ms", starts...)
	results.note(row, "pull ms", pulls...)
	results.note(row, "pull / start", ratios(pulls, starts)...)
}
