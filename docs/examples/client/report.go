package main

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"time"
)

// Loss is a first notice of loss.
type Loss struct {
	PolicyNumber string
	Date         time.Time
	// Reporter is the last name of the person who reports the loss.
	Reporter string
	// Note is the text of an optional note on the claim.
	Note string
}

type newClaim struct {
	Data struct {
		Attributes claimAttributes `json:"attributes"`
	} `json:"data"`
	Included map[string][]includedEntry `json:"included"`
}

type claimAttributes struct {
	PolicyNumber string            `json:"policyNumber"`
	LossDate     time.Time         `json:"lossDate"`
	Reporter     map[string]string `json:"reporter"`
}

type includedEntry struct {
	RefID      string            `json:"refid,omitempty"`
	Method     string            `json:"method"`
	URI        string            `json:"uri"`
	Attributes map[string]string `json:"attributes"`
}

// Report creates a draft claim together with its reporter, and then submits the claim. The service's roles must
// allow each included resource as if it were a separate call. If one is refused, the draft is not created either.
func (c *Client) Report(ctx context.Context, loss Loss) (Claim, error) {
	body, err := json.Marshal(loss.request())
	if err != nil {
		return Claim{}, err
	}
	var reply struct{ Data struct{ Attributes Claim } }
	if err := call(ctx, c, http.MethodPost, "/claim/v1/claims", body, &reply); err != nil {
		return Claim{}, err
	}
	submit := "/claim/v1/claims/" + url.PathEscape(reply.Data.Attributes.ID) + "/submit"
	err = call(ctx, c, http.MethodPost, submit, nil, &reply)
	return reply.Data.Attributes, err
}

// request builds the body that creates the claim. The claim and the reporter have no ids yet, so the claim
// refers to the reporter by a refid, and the included resources refer to the claim as "this".
func (loss Loss) request() newClaim {
	var claim newClaim
	claim.Data.Attributes = claimAttributes{
		PolicyNumber: loss.PolicyNumber,
		LossDate:     loss.Date,
		Reporter:     map[string]string{"refid": "reporter"},
	}
	reporter := includedEntry{
		RefID:      "reporter",
		Method:     "post",
		URI:        "/claim/v1/claims/this/contacts",
		Attributes: map[string]string{"contactSubtype": "Person", "lastName": loss.Reporter},
	}
	claim.Included = map[string][]includedEntry{"ClaimContact": {reporter}}
	if loss.Note != "" {
		note := includedEntry{Method: "post", URI: "/claim/v1/claims/this/notes", Attributes: map[string]string{"body": loss.Note}}
		claim.Included["Note"] = []includedEntry{note}
	}
	return claim
}
