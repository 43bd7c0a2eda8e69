package tenantcompare

import (
	"context"
	"fmt"
	"net/http"
	"regexp"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
	"github.com/cloudapi/cloudapi/internal/tools/tenantclient"
)

// Probe is one fixed request, and how both sides answered it. It has no data of the tenant, so that a user can share it.
type Probe struct {
	Name    string  `json:"name"`
	Path    string  `json:"path"`
	Tenant  Outcome `json:"tenant"`
	Sandbox Outcome `json:"sandbox"`
}

// Outcome has the Status 0 if there was no response.
type Outcome struct {
	Status    int    `json:"status"`
	ErrorCode string `json:"errorCode"`
}

// Side is the tenant or a sandbox.
type Side struct {
	Send  func(ctx context.Context, path string, header http.Header) (tenantclient.Response, error)
	Token string
}

// CompareProtocol sends the same GET requests to both sides. Every application has the typelist Currency.
func CompareProtocol(ctx context.Context, onTenant, inSandbox Side) []Probe {
	const (
		list      = "/rest/common/v1/typelists"
		currency  = list + "/Currency"
		ownToken  = "own"
		malformed = "not-a-token"
	)
	requests := []struct{ name, path, token string }{
		{"a typelist", currency, ownToken},
		{"no credentials", currency, ""},
		{"a malformed token", currency, malformed},
		{"a short path", "/typelists/Currency", ownToken},
		{"a trailing slash", currency + "/", ownToken},
		{"an unknown parameter", currency + "?noSuchParameter=1", ownToken},
		{"an unknown field", currency + "?fields=noSuchField", ownToken},
		{"the largest page", list + "?pageSize=100", ownToken},
		{"too large a page", list + "?pageSize=101", ownToken},
		{"an unknown typelist", list + "/NoSuchTypelist", ownToken},
		{"an unknown path", currency + "/no-such-path", ownToken},
	}
	var probes []Probe
	for _, request := range requests {
		send := func(side Side) Outcome {
			if request.token == ownToken {
				return outcomeOf(ctx, side, request.path, side.Token)
			}
			return outcomeOf(ctx, side, request.path, request.token)
		}
		probes = append(probes, Probe{Name: request.name, Path: request.path, Tenant: send(onTenant), Sandbox: send(inSandbox)})
	}
	return probes
}

// exceptionName is the only form of errorCode that is shown. Any other text could hold a host or an id.
var exceptionName = regexp.MustCompile(`^(gw|com\.guidewire|java)(\.[a-z]{1,30}|\.v\d){1,10}\.[A-Z][A-Za-z]{0,80}$`)

func outcomeOf(ctx context.Context, side Side, path, token string) Outcome {
	header := http.Header{}
	if token != "" {
		header.Set("Authorization", "Bearer "+token)
	}
	response, err := side.Send(ctx, path, header)
	if err != nil { // its text may name the host
		return Outcome{}
	}
	var body struct {
		ErrorCode string `json:"errorCode"`
	}
	_ = json.Unmarshal(response.Body, &body) // any other body has no errorCode
	if body.ErrorCode != "" && !exceptionName.MatchString(body.ErrorCode) {
		body.ErrorCode = "(not shown)"
	}
	return Outcome{Status: response.Status, ErrorCode: body.ErrorCode}
}

func (o Outcome) describe(style reportformat.Style) string {
	switch {
	case o.Status == 0:
		return "no response"
	case o.ErrorCode == "":
		return fmt.Sprint(o.Status)
	}
	return fmt.Sprint(o.Status, " ", style.Quote(o.ErrorCode))
}

func protocolSection(style reportformat.Style, probes []Probe) reportformat.Section {
	listed := reportformat.Section{Heading: "Protocol (this section has no data of your tenant)"}
	for _, probe := range probes {
		verdict := "same"
		if probe.Tenant != probe.Sandbox {
			verdict = "DIFFERENT"
		}
		listed.Items = append(listed.Items, reportformat.Item{
			Text:    verdict + ": " + probe.Name + ", " + style.Quote("GET "+probe.Path),
			Details: []string{"tenant:  " + probe.Tenant.describe(style), "sandbox: " + probe.Sandbox.describe(style)},
		})
	}
	return listed
}
