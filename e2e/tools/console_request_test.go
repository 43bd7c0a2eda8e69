package tools

import "testing"

func TestConsoleShowsARecordedRequest(t *testing.T) {
	s := start(t)
	token := s.tokenOf(fullAccess)
	s.call(token, "POST /documents", `{"not JSON`, 400)
	s.call(token, "POST /claims?fields=id", envelope(`{"description":`+asJSON(markup)+`,"big":12345678901234567891}`), 400)
	b := browse(t, s.URL+"/sandbox/#calls")
	b.click("#call-rows tr:first-child button")
	for _, text := range []string{"fields=id", "[redacted]", "onerror", "12345678901234567891"} {
		b.shows("#sent-request", text)
	}
	b.inspectBothWidths("calls-request", "#sent-request")
	b.click("#why-close")
	b.click("#call-rows tr:last-child button")
	b.shows("#sent-request", "10 bytes")
}
