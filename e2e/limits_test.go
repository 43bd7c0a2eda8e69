package e2e

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	kiB = 1 << 10
	miB = 1 << 20
)

// described returns an envelope of exactly this size.
func described(size int) string {
	return envelope(`{"description":"` + strings.Repeat("x", size-len(envelope(`{"description":""}`))) + `"}`)
}

// The tests of limits are not parallel, which caps the memory that the suite needs.
func TestJSONLimits(t *testing.T) {
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	nested := func(levels int) string { // the envelope and the check are four
		return strings.Replace(payment("1"), `"payTo"`, `"payees":`+strings.Repeat("[", levels-4)+strings.Repeat("]", levels-4)+`,"payTo"`, 1)
	}
	for over, want := range []string{"200", "413 payload_too_large"} {
		from := service.with("GW-DoNotCommit", fmt.Sprint(over == 0))
		says := strings.Repeat("1 MiB", over)
		from.send("PATCH /claims/cc:101", described(miB+over)).is(want).says(says)
		from.stream("PATCH /claims/cc:101", io.MultiReader(strings.NewReader(described(miB+over)))).is(want).says(says) // no Content-Length
		from.send("PATCH /documents/cc:201", described(miB+over)).is(want).says(says)
		from.upload("PATCH /documents/cc:201", part{name: "metadata", text: described(miB + over)}).is(want).says(says)
	}
	service.with("GW-DoNotCommit", "true").do("POST /claims/cc:101/check-sets", nested(32)).is("201")
	service.do("POST /claims/cc:101/check-sets", nested(33)).is("400 bad_input").says("32 levels")
	service.send("POST /claims", strings.Repeat("[", miB)).is("400 bad_input").says("32 levels")
	equal(t, "the state", s.state(), before)
}

func TestContentLimit(t *testing.T) {
	s := start(t)
	service := s.service(fullAccess)
	file := strings.Repeat("x", 25*miB+1)
	service.upload("PATCH /documents/cc:203", contentPart(file)).is("413 payload_too_large").says("25 MiB")
	service.do("PATCH /documents/cc:203", `{"contents":"`+encode(file)+`"}`).is("413 payload_too_large").says("25 MiB")
	service.do("GET /documents/cc:203/content").has("contents", "")

	service.do("PATCH /documents/cc:204", `{"contents":"`+encode(file[1:])+`"}`).is("200")
	service.upload("PATCH /documents/cc:203", contentPart(file[1:])).is("200")
	equal(t, "the file came back whole", service.do("GET /documents/cc:203/content").attr("contents") == encode(file[1:]), true)
}

// allocatedMiB measures work by what it allocates, which does not depend on the machine.
func allocatedMiB(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return (after.TotalAlloc - before.TotalAlloc) / miB
}

func TestWorkGrowsWithTheInputAndNoFaster(t *testing.T) {
	service := start(t).service(fullAccess)
	service.do("GET /claims").is("200") // the first call compiles the schemas that responses are checked against
	longKeyManyValues := `{"` + strings.Repeat("k", 25*kiB) + `":[""` + strings.Repeat(`,""`, 8000) + `]}`
	manyVendors := "policies: [{policyNumber: p}]\nclaims: [{id: c, policyNumber: p, lossDate: 2025-01-01}]\nserviceRequests:\n"
	for i := range 1000 {
		manyVendors += fmt.Sprintf("- {claim: c, kind: unmanaged, specialist: v%d}\n", i)
	}
	for name, work := range map[string]func(){
		"a long key over many values": func() { service.send("POST /documents", longKeyManyValues).is("400 bad_input") },
		"many references to a long name": func() {
			long := service.do("POST /claims/cc:101/contacts?fields=id", `{"contactSubtype":"Person","lastName":"`+strings.Repeat("x", 100*kiB)+`"}`).attr("id")
			roles := strings.Repeat(`,{"relatedTo":{"type":"ClaimContact","id":"`+long+`"}}`, 500)
			service.do("POST /claims/cc:101/contacts", and(person, `"editableRoles":[`+roles[1:]+`]`)).is("201")
		},
		"a long name among the variables": func() {
			keep := subrequest("patch /claims/cc:101", `{}`, keeping(strings.Repeat("a", 500*kiB), "id"))
			service.composite([]string{keep}, slices.Repeat([]string{selection("/claims/${b}")}, 99)...).is("200")
		},
		"many vendors on one claim": func() {
			start(t, sandboxtest.WithData(manyVendors)).external("gwabuid", "v999").do("GET /claims").lists("c")
		},
	} {
		if allocated := allocatedMiB(work); allocated > 32 {
			t.Errorf("%s allocated %d MiB", name, allocated)
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestAnEndlessBodyIsRefusedInBoundedMemory(t *testing.T) {
	offline := must(sandbox.New(sandbox.Config{Offline: true, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}))
	for _, test := range []struct {
		path, contentType, start string
		capMiB                   uint64
	}{
		{"/claims", "application/json", "", 8},
		{"/documents", "application/json", `{"data":{"attributes":{"contents":"`, 256},
		{"/documents", "multipart/form-data; boundary=b", "--b\r\nContent-Disposition: form-data; name=content\r\n\r\n", 96},
		{"/sandbox/tokens", "application/json", "", 8},
	} {
		request := httptest.NewRequest(http.MethodPost, "http://localhost"+test.path, io.MultiReader(strings.NewReader(test.start), endless('A')))
		request.Header.Set("Content-Type", test.contentType)
		request.SetBasicAuth("su", secret)
		answer := httptest.NewRecorder()
		if allocated := allocatedMiB(func() { offline.ServeHTTP(answer, request) }); answer.Code != http.StatusRequestEntityTooLarge || allocated > 2*test.capMiB {
			t.Errorf("%s as %s: status %d after allocating %d MiB", test.path, test.contentType, answer.Code, allocated)
		}
	}
}

func TestHeaderLimits(t *testing.T) {
	s := start(t)
	// Base64 grows in steps, so the token is padded until it crosses the limit.
	var below, above string
	for padding := 11400; len(above) <= 16*kiB; padding++ {
		below, above = above, s.Token(sandboxtest.TokenRequest{Client: fullAccess, Claims: object{"x": strings.Repeat("x", padding)}})
	}
	s.bearer(below).do("GET /claims").is("200")
	s.bearer(above).do("GET /claims").is("401 credentials_malformed").says("16 KiB")

	context := internalContext("ann") + strings.Repeat(" ", 12*kiB-len(internalContext("ann")))
	s.service(portal).onBehalfOf(context).do("GET /claims").is("200")
	s.service(portal).onBehalfOf(context + " ").do("GET /claims").is("401 user_context_invalid").says("16 KiB")

	s.anonymous().with("X-Padding", strings.Repeat("x", 63*kiB)).do("GET /rest/apis").is("200")
	s.anonymous().with("X-Padding", strings.Repeat("x", 73*kiB)).do("GET /rest/apis").is("431")
}

func TestStorageLimit(t *testing.T) {
	s := start(t, func(c *sandbox.Config) { c.MaxStoredBytes = 100 * kiB })
	service := s.service(fullAccess)
	service.upload("PATCH /documents/cc:203", contentPart(strings.Repeat("x", 80*kiB))).is("200")
	before := s.state()
	service.upload("POST /documents", metadataPart(letter), contentPart(strings.Repeat("x", 20*kiB))).is("507 storage_full").says("100 KiB")
	equal(t, "the state", s.state(), before)

	withID := func(i int) *reply {
		return service.with("GW-DBTransaction-ID", fmt.Sprintf("%0128d", i)).do("PATCH /claims/cc:101", `{}`)
	}
	used := 0
	for used < 200 && withID(used).status == http.StatusOK {
		used++
	}
	withID(used).is("507 storage_full")
	withID(0).is("400 already_executed")
	service.do("DELETE /documents/cc:203").is("204")
	withID(used).is("200")
}

func TestWhatIsKeptOfACallIsSmallWhateverCameWithIt(t *testing.T) {
	s := start(t)
	service, padding := s.service(fullAccess).with("GW-UnknownQueryParamHandling", "ignore"), strings.Repeat("x", 10_000)
	large := strings.Repeat(padding, 5)
	for name, call := range map[string]func(){
		"a part's header": func() {
			service.upload("POST /documents", metadataPart(letter), part{"content", "", "text/plain; x=" + large, "x"}).is("201")
		},
		"line breaks in base64": func() {
			service.do("POST /documents", letter[:len(letter)-1]+`,"contents":"`+strings.Repeat(`\n`, 50_000)+`eA=="}`).is("201")
		},
		"a part's uri and query": func() {
			service.composite([]string{subrequest("patch /claims/cc:101/contacts/"+large, `{}`)}).is("400 not_found")
		},
		"a query string": func() { service.do("POST /claims/cc:101/documents?x="+large, letter).is("201") },
		"one long ID":    func() { s.external("policyNumbers", padding).do("GET /claims").is("200") },
		"many IDs":       func() { s.external("policyNumbers", strings.Split(padding[:2000], "")).do("GET /claims").is("200") },
		"one long scope": func() { s.holding(fullAccess, padding).do("GET /claims").is("200") },
	} {
		const calls = 100
		live := func() int {
			var stats runtime.MemStats
			s.log.Clear()
			runtime.GC()
			runtime.GC() // the second empties the pools
			runtime.ReadMemStats(&stats)
			return int(stats.HeapAlloc)
		}
		call() // the first also loads what every call shares, such as the API definitions
		before := live()
		for range calls {
			call()
		}
		limit := 8 * kiB
		if name == "a query string" { // it is recorded once, within the limit of all recorded requests
			limit += len(large) + len(large)/8 // with what the allocator rounds up
		}
		if kept := (live() - before) / calls; kept > limit {
			t.Errorf("%s: %d bytes are kept for each call", name, kept)
		}
	}
}

func TestWhatGrowsIsBounded(t *testing.T) {
	offline := must(sandbox.New(sandbox.Config{Offline: true, Learn: true, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}))
	control, ctx := controlapi.InProcess(offline, ""), context.Background()
	token := must(controlapi.Do[controlapi.TokenReply](ctx, control, "POST", "tokens", controlapi.TokenRequest{Client: reporting})).AccessToken
	for i := range 10_003 {
		request := httptest.NewRequest(http.MethodGet, fmt.Sprint("/documents/", i), nil)
		if i == 0 {
			request.URL.Path = "/activities"
		}
		request.Header.Set("Authorization", "Bearer "+token)
		offline.ServeHTTP(httptest.NewRecorder(), request)
	}
	calls := must(controlapi.Do[controlapi.CallsReply](ctx, control, "GET", "calls", controlapi.None{})).Calls
	equal(t, "recorded calls", []any{len(calls), calls[0].Path, calls[len(calls)-1].Path}, []any{10_000, "/documents/3", "/documents/10002"})
	suggested := must(controlapi.Do[controlapi.SuggestReply](ctx, control, "GET", "suggest?clientId="+reporting, controlapi.None{})).Role
	contains(t, suggested, "/common/v1/activities\n") // from a call that is no longer recorded

	var err error
	faults := 0
	for ; err == nil && faults < 2000; faults++ {
		_, err = controlapi.Do[controlapi.None](ctx, control, "POST", "faults", controlapi.Fault{Path: "/claims", Status: 500})
	}
	equal(t, "faults until one is refused", faults, 1001)
}

// dial sends the start of a request, and leaves the connection open.
func dial(t *testing.T, s *server, start string) *net.TCPConn {
	connection := must(net.Dial("tcp", strings.TrimPrefix(s.URL, "http://")))
	t.Cleanup(func() { _ = connection.Close() })
	must(io.WriteString(connection, start))
	return connection.(*net.TCPConn)
}

func uploadStart(length int) string {
	return fmt.Sprintf("POST /documents HTTP/1.1\r\nHost: localhost\r\nAuthorization: Basic %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n", encode("su:"+secret), length)
}

func TestAnUploadThatIsCutOffStoresNothing(t *testing.T) {
	s := start(t)
	before := s.state()
	connection := dial(t, s, uploadStart(len(envelope(letter))+1)+envelope(letter)) // complete JSON, but one byte less than the declared length
	must(0, connection.CloseWrite())
	response, err := http.ReadResponse(bufio.NewReader(connection), nil)
	must(0, err)
	defer response.Body.Close()
	contains(t, string(must(io.ReadAll(response.Body))), "cut off")
	equal(t, "the state", s.state(), before)
}

func TestSlowClientsStarveNobodyAndAreDropped(t *testing.T) {
	s := start(t)
	silent := dial(t, s, "GET /claims HTTP/1.1\r\n")
	for range 100 {
		dial(t, s, uploadStart(1000)+`{"data":`)
	}
	s.service(fullAccess).do("POST /documents", letter).is("201")
	s.Reset()

	// The test turns parallel only now, so that the server's timeout for headers passes while other tests run.
	t.Parallel()
	if _, err := io.ReadAll(silent); err != nil { // returns when the server closes the connection
		t.Error(err)
	}
}
