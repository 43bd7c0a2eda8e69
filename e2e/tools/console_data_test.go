package tools

import (
	"encoding/json"
	"fmt"
	"net/url"
	"testing"
	"testing/fstest"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// inspectBothWidths inspects a view on a phone, scrolled to an element, and then on a laptop.
func (b browser) inspectBothWidths(view, selector string) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(390, 844))
	b.eval("document.querySelector(" + asJSON(selector) + ").scrollIntoView()")
	b.inspect(view + "-phone")
	b.do(chromedp.EmulateViewport(1366, 860))
	b.eval("scrollTo(0, 0)")
	b.inspect(view)
}

func controlReply[Reply any](s server, route string) Reply {
	s.t.Helper()
	var reply Reply
	must(0, json.Unmarshal([]byte(s.call("", "GET /sandbox/"+route, "", 200)), &reply))
	return reply
}

func TestConsoleDataViewsARecordAsAnyCaller(t *testing.T) {
	s := start(t)
	token := s.tokenOf(fullAccess)
	for i := range 30 {
		s.call(token, "POST /claims/cc:103/contacts", envelope(`{"contactSubtype":"Person","lastName":`+asJSON(fmt.Sprint(markup, i))+`}`), 201)
	}
	b := browse(t, behindProxy(t, s)+"/sandbox/#data")
	b.shows(`#types [data-type="Claim"]`, "7")
	b.inspectBothWidths("data-start", "header")
	b.enter("#record-id", "cc:103"+kb.Enter)
	b.shows("#view-result pre", `"id": "cc:103"`)
	b.choose("#view-as", "client:acme_externalbillingapp")
	b.shows("#view-result", "faultRating, ")
	b.choose("#view-as", "user:ray")
	b.shows("#view-result .badge", "404 resource_not_accessible")
	b.shows("#view-result .steps .refused", "The record exists")
	last := s.Calls()[len(s.Calls())-1]
	equal(t, "the call", []any{last.User, last.Path}, []any{"ray", "/rest/claim/v1/claims/cc:103"})
	b.inspectBothWidths("data-refused", "#record")
	b.choose("#view-as", "unauthenticated")
	b.shows("#view-result .badge", "401")

	b.choose("#view-as", "client:"+fullAccess)
	b.shows("#view-result .badge", "200")
	const contacts = `#record-children [data-type="ClaimContact"] `
	b.click(contacts + "summary")
	b.shows(contacts+".pager", "1 to 25")
	b.click(contacts + ".pager button:last-child")
	b.shows(contacts+".picks", markup+"29")
	b.inspectBothWidths("data-children", "#record-children")
	b.click(contacts + ".picks button:last-child")
	b.shows("#record-title", markup+"29")
	b.shows("#view-result pre", "onerror")
	b.click(`#types [data-type="ClaimContact"]`)
	b.shows("#records", markup)
	b.inspectBothWidths("data-markup", "#record")

	s.call("", "POST /sandbox/reset", "", 200)
	b.shows("#record", "there is no ClaimContact with the id")
	b.lacks("#record", "onerror")
}

func TestDataRoutesGiveEachRecordPathsThatReadIt(t *testing.T) {
	s := start(t)
	token := s.Token(sandboxtest.TokenRequest{User: "su"})
	for range 30 {
		s.call(token, "POST /claims/cc:101/documents", envelope(letter), 201)
	}
	total := 0
	for _, counted := range controlReply[struct{ Types []controlapi.TypeCount }](s, "types").Types {
		seen := map[string]bool{}
		for from, more := uint64(0), true; more; more = from != 0 {
			page := controlReply[controlapi.RecordPage](s, fmt.Sprintf("records?type=%s&from=%d", counted.Type, from))
			from = page.Next
			for _, record := range page.Records {
				seen[record.ID] = true
				place := controlReply[controlapi.RecordPlace](s, "record?type="+record.Type+"&id="+url.QueryEscape(record.ID))
				isUnverifiedPolicy := record.Label == "UV-5005" // its only endpoint is a POST
				equal(t, record.Type+" "+record.ID+" has a path", len(place.Paths) > 0, !isUnverifiedPolicy)
				for _, path := range place.Paths {
					contains(t, s.call(token, "GET "+path, "", 200), asJSON(record.ID))
				}
			}
		}
		equal(t, counted.Type, len(seen), counted.Count)
		total += len(seen)
	}
	equal(t, "there are records", total > 37, true)
	contains(t, s.call("", "GET /sandbox/records?type=Policy&parentType=Account&parentId=pc:a1", "", 200), "PA-1001")

	for route, status := range map[string]int{
		"records": 400, "records?type=Claim&from=-1": 400, "records?type=Note&parentId=cc:101": 400, "records?type=Claim&size=9": 400,
		"record?type=Claim": 400, "records?type=Nope": 404, "record?type=Claim&id=x": 404, "records?type=Note&parentType=Claim&parentId=x": 404,
	} {
		s.call("", "GET /sandbox/"+route, "", status)
	}
}

func TestConsoleDataOfALoadedTypeWithoutAList(t *testing.T) {
	definition := rig.NewSwagger("/shed/v1").Type("Tool", rig.Object{"name": rig.Text(nil)}).Collection("/tools", "Tool", "post").
		Element("/tools/{toolId}", "Tool")
	files := fstest.MapFS{"shed.json": {Data: definition.JSON()}}
	s := start(t, sandboxtest.WithDefinitions(must(sandbox.LoadDefinitions(files, sandbox.DefinitionOptions{}))))
	s.call(s.Token(sandboxtest.TokenRequest{User: "su"}), "POST /rest/shed/v1/tools", envelope(`{"name":`+asJSON(markup)+`}`), 201)
	b := browse(t, s.URL+"/sandbox/#data")
	b.click(`#types [data-type="Tool"]`)
	b.shows("#records-title", "Tool")
	b.click("#records .picks button")
	b.shows("#view-result pre", "onerror")
	b.inspect("data-loaded")
}

func TestConsoleDataBehindAControlToken(t *testing.T) {
	s := start(t, func(c *sandbox.Config) { c.ControlToken = "t0ken" })
	for _, route := range []string{"types", "records?type=Claim", "record?type=Claim&id=cc:101"} {
		s.call("", "GET /sandbox/"+route, "", 401)
	}
	b := browse(t, s.URL+"/sandbox/#data")
	b.enter("#control-token", "t0ken"+kb.Enter)
	b.click("#records .picks button")
	b.shows("#view-result .badge", "200")
}

func TestARecordsFirstPathIsThatOfItsOwnType(t *testing.T) {
	definition := rig.NewSwagger("/claim/v1").
		Type("ClaimInfo", rig.Object{"claimNumber": rig.Text(nil)}).Element("/claim-infos/{claimId}", "ClaimInfo").
		Type("Claim", rig.Object{"claimNumber": rig.Text(nil)}).Element("/claims/{claimId}", "Claim")
	files := fstest.MapFS{"claim.json": {Data: definition.JSON()}}
	s := start(t, sandboxtest.WithDefinitions(must(sandbox.LoadDefinitions(files, sandbox.DefinitionOptions{}))))
	place := controlReply[controlapi.RecordPlace](s, "record?type=Claim&id=cc:101")
	equal(t, "the paths", place.Paths, []string{"/rest/claim/v1/claims/cc:101", "/rest/claim/v1/claim-infos/cc:101"})
}
