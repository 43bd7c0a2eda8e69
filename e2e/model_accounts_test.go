package e2e

import (
	"slices"
	"strings"
)

// The naive model of accounts and policies.

func (c modelCaller) isInternal() bool { return c.strategy == "service" || c.strategy == "username" }

func (c modelCaller) canAccessPolicy(p modelPolicy) bool {
	key, has := map[string]string{
		"policyNumbers": p.number, "accountNumbers": p.account, "producerCodes": p.producer, "contactAuthorizationIds": p.insured,
	}[c.strategy]
	return c.isInternal() || has && slices.Contains(c.ids, key)
}

func (c modelCaller) canAccessAccount(number string, policies []modelPolicy) bool {
	switch c.strategy {
	case "accountNumbers":
		return slices.Contains(c.ids, number)
	case "producerCodes":
		return number == "k1" && slices.Contains(c.ids, "own") ||
			slices.ContainsFunc(policies, func(p modelPolicy) bool { return p.account == number && c.canAccessPolicy(p) })
	}
	return c.isInternal()
}

func (c modelCaller) addRoots(add func(bool, string) bool, policies []modelPolicy) {
	for _, p := range policies {
		accessible := c.canAccessPolicy(p)
		add(accessible && c.mayCall("GET", "/policies"), "list "+p.number)
		add(accessible && c.mayCall("GET", "/policies/"+p.number), "read "+p.number)
		add(accessible && c.mayCall("POST", "/search/policies"), "found "+p.number)
		add(accessible && c.canAccessAccount(p.account, policies) && c.mayCall("GET", "/accounts/"+p.account+"/policies"), "under its account "+p.number)
	}
	for _, number := range []string{"k0", "k1"} {
		path, accessible := "/accounts/"+number, c.canAccessAccount(number, policies)
		add(accessible && c.mayCall("GET", "/accounts"), "list "+number)
		add(accessible && c.mayCall("GET", path), "read "+number)
		add(accessible && c.mayCall("PATCH", path), "change "+number)
		add(accessible && c.mayCall("GET", path+"/contacts"), "contacts "+number)
		add(accessible && c.mayCall("POST", "/search/accounts"), "found "+number)
	}
	add(c.mayCall("POST", "/accounts") && (c.isInternal() || c.strategy == "producerCodes" && slices.Contains(c.ids, "a")), "open an account")
}

func observeRoots(c caller, policies []modelPolicy) (can []string) {
	add := func(able bool, ability ...string) {
		if able {
			can = append(can, strings.Join(ability, " "))
		}
	}
	for _, id := range append(c.do("GET /policies").ids(), c.do("GET /accounts").ids()...) {
		add(true, "list", id)
	}
	for _, p := range policies {
		add(c.do("GET /policies/"+p.number).status == 200, "read", p.number)
		add(slices.Contains(c.do("POST /search/policies", `{"accountNumber":"`+p.account+`"}`).ids(), p.number), "found", p.number)
		add(slices.Contains(c.do("GET /accounts/"+p.account+"/policies").ids(), p.number), "under its account", p.number)
	}
	for _, number := range []string{"k0", "k1"} {
		add(c.do("GET /accounts/"+number).status == 200, "read", number)
		add(c.do("PATCH /accounts/"+number, `{}`).status == 200, "change", number)
		add(c.do("GET /accounts/"+number+"/contacts").text("count") == "1", "contacts", number)
		add(c.do("POST /search/accounts", `{"accountNumber":"`+number+`"}`).text("count") == "1", "found", number)
	}
	add(c.do("POST /accounts", accountOn("a")).status == 201, "open an account")
	return can
}
