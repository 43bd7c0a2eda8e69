package main

import (
	"encoding/json"
	"fmt"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

// compareStartOnDefinitions alternates with the release, on definitions as large as a real tenant's.
func (b *bench) compareStartOnDefinitions() {
	b.releaseFolder()
	definitions, roles, megabytes := b.writeTenant(10, 100)
	flags := " --definitions " + definitions + " --roles " + roles
	var ours, theirs loadings
	for range 2*b.rounds + 1 {
		theirs.add(b.start(released+flags, authorizes))
		ours.add(b.start(product+flags, authorizes))
	}
	work := fmt.Sprintf("on %.1f MB of definitions", megabytes)
	b.noteAgainstRelease("start "+work+", ms", ours.milliseconds, theirs.milliseconds)
	b.noteAgainstRelease("peak "+work+", MiB", ours.peaks, theirs.peaks)
}

// compareConstraints measures a PATCH of 20 strings that each have two length limits and a pattern. It alternates
// with the release, which checks no limit.
func (b *bench) compareConstraints() {
	b.releaseFolder()
	properties := rig.Object{}
	attributes := rig.Object{}
	for i := range 20 {
		name := fmt.Sprint("field", i)
		properties[name] = rig.Object{"type": "string", "minLength": 1, "maxLength": 255, "pattern": `\S`}
		attributes[name] = "An invented value"
	}
	api := rig.NewSwagger("/api/v1").Type("Thing", properties).
		Collection("/things", "Thing", "get", "post").Element("/things/{id}", "Thing")
	b.write("limited/api.json", api.JSON())
	b.write("writer/Writer.role.yaml",
		[]byte(`{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: {"*": {view: "*", edit: "*"}}}`))
	data := b.write("thing.yaml", []byte("records: [{path: /api/v1/things, attributes: {id: t}}]"))
	body := must(json.Marshal(rig.Object{"data": rig.Object{"attributes": attributes}}))

	var workloads []*workload
	for i, binary := range []string{released, product} {
		s := b.start(binary+" --definitions limited --roles writer --data "+data, func(s *server) error {
			_, err := s.token("/sandbox/tokens", `{"roles":["Writer"]}`)
			return err
		})
		token := must(s.token("/sandbox/tokens", `{"roles":["Writer"]}`))
		script := fmt.Sprintf("wrk.method = 'PATCH'\nwrk.body = '%s'\nwrk.headers['Content-Type'] = 'application/json'\n"+
			"wrk.headers['Authorization'] = 'Bearer %s'\n", body, token)
		workloads = append(workloads, b.scripted(fmt.Sprint("limited", i), s, "/rest/api/v1/things/t", script))
	}
	b.interleave(workloads)
	b.noteAgainstRelease("PATCH of 20 loaded fields with limits, calls/s", workloads[1].rates, workloads[0].rates)
}
