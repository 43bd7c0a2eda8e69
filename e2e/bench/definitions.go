package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

// writeTenant writes invented definitions and role files, and returns their folders and the definitions' size in MB.
func (b *bench) writeTenant(apis, roles int) (definitionsDir, rolesDir string, megabytes float64) {
	definitionsDir = fmt.Sprint("definitions", apis)
	rolesDir = fmt.Sprintf("roles%d-%d", apis, roles)
	for name, text := range rig.LargeTenant(apis) {
		b.write(definitionsDir+"/"+name, text)
		megabytes += float64(len(text)) / 1e6
	}
	for number := range roles {
		b.write(fmt.Sprintf("%s/R%d.role.yaml", rolesDir, number), rig.LargeRole(number, apis))
	}
	return definitionsDir, rolesDir, megabytes
}

// settlingTime lets a server return the memory that it needed only for loading, which it does in the background.
const settlingTime = 500 * time.Millisecond

// compareDefinitions starts servers with no definitions, with a real tenant's amount, and with ten times that.
func (b *bench) compareDefinitions() {
	lines := []string{product}
	names := []string{"none"}
	for _, apis := range []int{10, 100} {
		definitions, roles, megabytes := b.writeTenant(apis, 10*apis)
		lines = append(lines, product+" --definitions "+definitions+" --roles "+roles)
		names = append(names, fmt.Sprintf("%.1f MB, %d paths, %d role files", megabytes, 65*apis, 10*apis))
	}
	starts := make([][]float64, len(lines))
	held := make([][]float64, len(lines))
	peaks := make([][]float64, len(lines))
	for range 2*b.rounds + 1 {
		for i, line := range lines {
			s := b.start(line, authorizes)
			starts[i] = append(starts[i], s.startMs)
			time.Sleep(settlingTime)
			held[i] = append(held[i], s.miB("VmRSS"))
			peaks[i] = append(peaks[i], s.miB("VmHWM"))
			s.stop()
		}
	}
	results := b.table("Starting on a tenant's definitions")
	for i, name := range names {
		results.note(name, "start ms", starts[i]...)
		results.note(name, "MiB once started", held[i]...)
		results.note(name, "MiB at the peak", peaks[i]...)
	}
	b.compareLoadedRead(lines[1])
}

// compareLoadedRead alternates between a built-in record and a loaded record of similar size, on one server.
func (b *bench) compareLoadedRead(line string) {
	var attributes []string
	for i := 0; i < 57; i += 3 {
		attributes = append(attributes, fmt.Sprintf("field%d: 'An invented value'", i))
	}
	data := "policies: [{policyNumber: p, insured: {id: i, displayName: Ray Insured}}]\n" +
		"claims: [{id: 'cc:101', policyNumber: p, lossDate: 2025-03-01, assignedUser: ann, " +
		"description: Hail dented the roof, lossCause: hail}]\n" +
		"records: [{path: /api0/v1/things0, attributes: {id: 'cc:1', " + strings.Join(attributes, ", ") + "}}]"
	s := b.start(line+" --data "+b.write("loaded.yaml", []byte(data)), authorizes)
	token := must(s.token("/sandbox/tokens", `{"roles":["acme_fullaccess","R0"]}`))
	paths := []string{"/rest/claim/v1" + claimPath, "/rest/api0/v1/things0/cc:1"}
	workloads := []*workload{get("built in", s, paths[0], token), get("loaded", s, paths[1], token)}
	b.interleave(workloads)

	results := b.table("Reading on a server with the smaller of those")
	for i, w := range workloads {
		results.note(w.name, "bytes", float64(len(must(s.call(paths[i], token, "")))))
		results.note(w.name, "requests/s", w.rates...)
	}
	results.note("loaded", "of built in", ratios(workloads[1].rates, workloads[0].rates)...)
	results.note("loaded", "MiB after the load", s.miB("VmRSS"))
}
