package e2e

import (
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/sandbox"
)

const accessToken = "GW-Access-Token"

// openAccount returns the anonymous user of a new account, and the account's id.
func (s *server) openAccount() (caller, string) {
	s.t.Helper()
	opened := s.anonymous().do("POST /accounts", accountOn("P-7")).is("201")
	return s.bearer(opened.header.Get(accessToken)), opened.attr("id")
}

func TestAnAnonymousUserCanAccessOneAccount(t *testing.T) {
	t.Parallel()
	s := start(t)
	first, firstID := s.openAccount()
	_, secondID := s.openAccount()
	equal(t, "the list", first.do("GET /accounts").is("200").logs("sessionUser", "extuser").ids(), []string{firstID})
	first.do("POST /accounts/"+firstID+"/contacts", person).is("201").has("createUser.id", "default_data:extuser")
	first.do("GET /accounts/"+firstID).is("200").has("createUser.id", "default_data:uauser", "accountStatus.code", "Pending")
	for _, id := range []string{secondID, "pc:a1"} {
		first.do("GET /accounts/" + id).is("404 not_found")
		first.do("PATCH /accounts/"+id, `{}`).is("404 not_found")
		first.do("POST /accounts/"+id+"/contacts", person).is("404 not_found")
	}
	first.do("GET /claims").is("403 endpoint_not_allowed")
	first.do("POST /accounts", accountOn("P-7")).is("403 operation_not_allowed")
	first.onBehalfOf(rayContext).do("GET /accounts").is("403 user_context_not_allowed")
	s.anonymous().do("POST /accounts/"+firstID+"/contacts", person).is("404 not_found")
	s.anonymous().do("GET /accounts/" + firstID).is("401 credentials_missing")

	s.Reset()
	_, afterReset := s.openAccount()
	first.do("GET /accounts").lists("")
	first.do("GET /accounts/" + afterReset).is("404 not_found")
	s.AdvanceClock(time.Hour + time.Second)
	first.do("GET /accounts").is("401 token_expired")
}

func TestOnlyACommittedAccountWithNoCredentialsReturnsAToken(t *testing.T) {
	t.Parallel()
	s := start(t)
	for _, r := range []*reply{
		s.anonymous().with("GW-DoNotCommit", "true").do("POST /accounts", accountOn("P-7")).is("201"),
		s.anonymous().do("POST /accounts", `{}`).is("400 bad_input"),
		s.anonymous().send("POST /accounts", including(accountOn("P-7"), "AccountContact", entry("post /accounts/this/contacts", `{}`))).is("400 bad_input"),
		s.service(fullAccess).do("POST /accounts", accountOn("P-7")).is("201"),
		start(t, playing("cc")).anonymous().do("POST /accounts", accountOn("P-7")).is("401 credentials_missing"),
		start(t, func(c *sandbox.Config) { c.NoSamples = true }).anonymous().do("POST /accounts", accountOn("P-7")).is("401 credentials_missing"),
	} {
		equal(t, r.outcome()+": the token", r.header.Get(accessToken), "")
	}
	opened := s.anonymous().send("POST /accounts", including(accountOn("P-7"), "AccountContact", entry("post /accounts/this/contacts", person))).is("201")
	equal(t, "what the caller sees", opened.keys("data.attributes"), []string{"accountNumber", "id"})
	contacts := s.bearer(opened.header.Get(accessToken)).do("GET /accounts/" + opened.attr("id") + "/contacts")
	equal(t, "the holder and the included contact", contacts.text("count"), "2")
	lacks(t, s.log.String()+asJSON(s.Calls()), opened.header.Get(accessToken))
}

func TestTheHubCannotIssueTheApplicationsTokens(t *testing.T) {
	t.Parallel()
	s := start(t)
	anonymous, _ := s.openAccount()
	s.claiming(tokenPart(anonymous.token(), 1)).do("GET /accounts").is("401 token_signature")

	namesake := s.claiming(object{"scp": "pc_accountNumbers", "pc_accountNumbers": "A-100", "groups": "gwa.lower.pc.anonymous"})
	namesake.do("GET /accounts").lists("pc:a1")
	calls := s.Calls()
	contains(t, calls[len(calls)-1].Steps[0].Details[0], "Caller: external user")
}

func TestLearnModeRelaxesNothingForAnybody(t *testing.T) {
	t.Parallel()
	s := start(t, learning)
	anonymous, id := s.openAccount()
	anonymous.do("GET /policies").is("403 endpoint_not_allowed")
	anonymous.do("POST /accounts/"+id+"/contacts", and(person, `"taxId":"1"`)).is("403 field_not_editable")
}
