package main

import (
	"encoding/json"
	"fmt"
	"strings"
)

// step is one call of a first notice of loss. Later steps use its record's id as ${keeps}.
type step struct{ method, uri, attributes, keeps string }

func noticeOfLoss() []step {
	const claim = "/claim/v1/claims/${claim}"
	const coverage = `"primaryCoverage":{"code":"PACollisionCov"},"coverageSubtype":{"code":"PACollisionCov"}`
	return []step{
		{"POST", "/claim/v1/unverified-policies", `{"policyNumber":"NEW-1","policyType":{"code":"PersonalAuto"}}`, "policy"},
		{"POST", "/claim/v1/claims", `{"policyNumber":"NEW-1","lossDate":"2025-03-04"}`, "claim"},
		{"POST", claim + "/contacts", `{"contactSubtype":"Person","lastName":"Okoro"}`, "reporter"},
		{"PATCH", claim, `{"reporter":{"id":"${reporter}"}}`, "changed"},
		{"POST", claim + "/submit", `{}`, "submitted"},
		{"POST", claim + "/notes", `{"body":"Called back."}`, "note"},
		{"POST", claim + "/vehicle-incidents", `{"vehicle":{"make":"Volvo","year":2019}}`, "car"},
		{"POST", claim + "/exposures", `{"vehicleIncident":{"id":"${car}"},` + coverage + `}`, "exposure"},
	}
}

func (s step) body() string { return `{"data":{"attributes":` + s.attributes + `}}` }

// compareIntake files a claim, from an unverified policy to an exposure, as a composite and as separate calls.
func (b *bench) compareIntake() {
	s := b.start(product, authorizes)
	token := must(s.token(tokenPath, tokenForm))
	steps := noticeOfLoss()
	var requests []string
	for _, next := range steps {
		const form = `{"method":%q,"uri":%q,"body":%s,"vars":[{"name":%q,"path":"$.data.attributes.id"}]}`
		requests = append(requests, fmt.Sprintf(form, next.method, next.uri, next.body(), next.keeps))
	}
	composite := `{"requests":[` + strings.Join(requests, ",") + `]}`

	b.compareWays(fmt.Sprintf("a first notice of loss, in %d steps", len(steps)), s, token, composite, func() {
		var variables []string
		for _, next := range steps {
			known := strings.NewReplacer(variables...)
			answer := must(s.send(next.method, "/rest"+known.Replace(next.uri), token, known.Replace(next.body())))
			variables = append(variables, "${"+next.keeps+"}", idIn(answer))
		}
	})
}

func idIn(answer []byte) string {
	var envelope struct {
		Data struct{ Attributes struct{ ID string } }
	}
	must(0, json.Unmarshal(answer, &envelope))
	return envelope.Data.Attributes.ID
}
