package auth

import (
	"net/http"
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
)

func TestAnUnrestrictedPartySkipsOnlyItsOwnChecks(t *testing.T) {
	request := Request{Method: http.MethodGet, Endpoint: "/claim/v1/claims"}
	alone := &Caller{Parties: []Party{{Unrestricted: true}}}
	if !Authorize(alone, request).Allowed || !alone.FieldAccess("Claim").Edit.Has(70) || !alone.Fields("Claim").View.Has(63) {
		t.Error("an unrestricted party lacks an endpoint or a field")
	}
	if alone.Has("restunmasktaxid") {
		t.Error("an unrestricted party has a special permission without a role")
	}

	withRoleless := &Caller{Parties: []Party{{}, {Unrestricted: true}}}
	if Authorize(withRoleless, request).Allowed || withRoleless.FieldAccess("Claim") != (role.FieldAccess{}) {
		t.Error("an unrestricted party gives another party more access")
	}
}
