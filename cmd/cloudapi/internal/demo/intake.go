package demo

const (
	reporterEntry = `"ClaimContact":[{"refid":"r","method":"post","uri":"/claim/v1/claims/this/contacts",
		"attributes":{"contactSubtype":"Person","lastName":"Okoro"}}]`
	noteEntry = `"Note":[{"method":"post","uri":"/claim/v1/claims/this/notes","attributes":{"body":"Pay this quickly."}}]`

	policyRequest = `{"method":"post","uri":"/claim/v1/unverified-policies",
		"body":{"data":{"attributes":{"policyNumber":"NEW-1","policyType":{"code":"PersonalAuto"}}}}}`
	submitRequest = `{"method":"post","uri":"/claim/v1/claims/${claim}/submit"}`
	closeRequest  = `{"method":"post","uri":"/claim/v1/claims/${claim}/close"}`
)

func noticeOfLoss(included string) string {
	return `{"data":{"attributes":{"policyNumber":"PA-1001","lossDate":"2025-03-04","reporter":{"refid":"r"}}},
		"included":{` + included + `}}`
}

func claimRequest(policyNumber string) string {
	return `{"method":"post","uri":"/claim/v1/claims","vars":[{"name":"claim","path":"$.data.attributes.id"}],
		"body":{"data":{"attributes":{"policyNumber":"` + policyNumber + `","lossDate":"2025-03-04"}}}}`
}

func intake(service, policyholder caller) scene {
	wholeIntake := `{"requests":[` + policyRequest + `,` + claimRequest("NEW-1") + `,` + submitRequest + `]}`
	withForbiddenPart := `{"requests":[` + claimRequest("PA-1001") + `,` + closeRequest + `,` + submitRequest + `]}`
	return scene{"Each part of a composite or inclusion request is authorized separately. If one fails, nothing is saved.", []step{
		{policyholder, "POST /claims", noticeOfLoss(reporterEntry), "reporter state", "201 reporter=Okoro state=draft"},
		{policyholder, "POST /claims/{id}/submit", "", "state", "200 state=open"},
		{policyholder, "POST /claims", noticeOfLoss(reporterEntry + "," + noteEntry), "", "403 endpoint_not_allowed at included.Note[0]"},
		{policyholder, "POST /composite", withForbiddenPart, "", "400 endpoint_not_allowed, parts: 201 403 skipped"},
		{policyholder, "GET /claims", "", "state", "200 open closed open"},
		{service, "POST /composite", wholeIntake, "", "200, parts: 201 201 200"},
	}}
}
