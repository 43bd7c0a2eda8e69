//go:build unix

package e2e

import (
	"encoding/pem"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	standInToken  = "the-stand-in-token"
	standInSecret = "the-stand-in-secret"
	vaseSwagger   = "/rest/vase/v1/swagger.json"
	glazeTypelist = "/rest/common/v1/typelists/Glaze"
)

func vaseAPI(typelists ...string) []byte {
	properties := object{}
	for i, name := range typelists {
		properties[fmt.Sprint("code", i)] = object{"$ref": "#/definitions/TypeKeyReference", "x-gw-extensions": object{"typelist": name}}
	}
	return rig.NewSwagger("/vase/v1").Type("Vase", properties).Collection("/vases", "Vase", "get", "post").JSON()
}

type routes = map[string]http.HandlerFunc

func answering(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(header, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func typeKeys(keys ...object) http.HandlerFunc {
	return answering(200, envelope(asJSON(object{"typeKeys": keys})))
}

// standIn is a small tenant that records each request as "GET /path Authorization".
type standIn struct {
	*httptest.Server
	mutex    sync.Mutex
	received []string
}

func newStandIn(t *testing.T, replaced routes) *standIn {
	usual := routes{
		"/rest/apis":  answering(200, `{"vase":{"basePath":"/vase/v1"}}`),
		vaseSwagger:   answering(200, string(vaseAPI("Glaze"))),
		glazeTypelist: typeKeys(object{"code": "ash", "name": "Ash"}),
	}
	s := &standIn{}
	s.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mutex.Lock()
		s.received = append(s.received, r.Method+" "+r.RequestURI+" "+r.Header.Get("Authorization"))
		s.mutex.Unlock()
		for _, handler := range []http.HandlerFunc{replaced[r.URL.Path], usual[r.URL.Path], replaced["*"], answering(404, "{}")} {
			if handler != nil {
				handler(w, r)
				return
			}
		}
	}))
	t.Cleanup(s.Close)
	return s
}

func startStandIn(t *testing.T, replaced routes) *standIn {
	s := newStandIn(t, replaced)
	s.Start()
	return s
}

func (s *standIn) requests() []string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Clone(s.received)
}

func tenantCommand(token string, args ...string) *exec.Cmd {
	command := exec.Command(binary(), append([]string{"tenant"}, args...)...)
	command.Stdin = strings.NewReader(token)
	command.Env = append(os.Environ(), "CLOUDAPI_TENANT_SECRET="+standInSecret+"\n")
	return command
}

// runTenantCommand returns all of the output, followed by the exit code.
func runTenantCommand(t *testing.T, token string, args ...string) string {
	t.Helper()
	output, err := tenantCommand(token, args...).CombinedOutput()
	lacks(t, string(output), token, standInSecret, "\x1b")
	return fmt.Sprint(string(output), "exit ", rig.ExitCode(err))
}

func pullInto(t *testing.T, dir, url string, flags ...string) string {
	t.Helper()
	return runTenantCommand(t, standInToken, append([]string{"pull", url, dir, "--token", "-"}, flags...)...)
}

// treeOf has the text of each file below a folder, and an empty text for each folder.
func treeOf(dir string) map[string]string {
	tree := map[string]string{}
	must(0, fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		text, _ := os.ReadFile(filepath.Join(dir, path))
		tree[path] = string(text)
		return err
	}))
	return tree
}

func TestPullRequestsOnlyMetadataFromTheGivenOrigin(t *testing.T) {
	t.Parallel()
	elsewhere := startStandIn(t, nil)
	list := object{"vase": object{"basePath": "/vase/v1"}, "text": "x"}
	for i, basePath := range []string{elsewhere.URL + "/a/v1", strings.TrimPrefix(elsewhere.URL, "http:") + "/v1", "/../v1",
		"/claim/v1/claims?/v1", "/\x1b[2J/v1"} {
		list[fmt.Sprint(i)] = object{"basePath": basePath}
	}
	const awkward = "a \"b\": #c\n\u0085\u2028\x7f\\ é"
	s := startStandIn(t, routes{
		"/rest/apis": answering(200, asJSON(list)),
		vaseSwagger:  answering(200, "\uFEFF"+string(vaseAPI("Glaze", "../../claim/v1/claims", "Missing", "Refused", "Empty"))),
		glazeTypelist: typeKeys(object{"code": "007", "name": awkward}, object{"code": "old", "retired": true},
			object{"code": "echo", "name": standInToken}),
		"/rest/common/v1/typelists/Refused": answering(403, "{}"),
		"/rest/common/v1/typelists/Empty":   typeKeys(),
	})
	dir := filepath.Join(t.TempDir(), "new", "tenant")
	contains(t, pullInto(t, dir, s.URL+"/rest/", "--verbose"), "GET "+s.URL+vaseSwagger, "/<name>/v<digits> (6 in all)",
		"plain identifiers",
		`/common/v1/typelists/*, methods: [GET]} (1 in all): "Refused"`, `"Missing"`, `"Empty"`,
		"APIs: 1, operations: 2, typelists: 1\nexit 0")
	var want []string
	for _, path := range []string{"apis", "common/v1/typelists/Empty", "common/v1/typelists/Glaze", "common/v1/typelists/Missing",
		"common/v1/typelists/Refused", "vase/v1/swagger.json"} {
		want = append(want, "GET /rest/"+path+" Bearer "+standInToken)
	}
	equal(t, "requests", slices.Sorted(slices.Values(s.requests())), want)
	equal(t, "requests elsewhere", elsewhere.requests(), nil)
	lacks(t, fmt.Sprint(treeOf(dir)), standInToken)
	config := must(sandbox.LoadConfig(filepath.Join(dir, "cloudapi.yaml")))
	equal(t, "the codes", fmt.Sprint(config.Typelists), "map[Glaze:[{007 "+awkward+"} {echo [redacted]}]]")

	writeFile(filepath.Join(dir, "cloudapi.yaml"), "# mine")
	writeFile(filepath.Join(dir, "definitions/lamp.json"), string(lampAPI()))
	before := treeOf(dir)
	contains(t, pullInto(t, dir, s.URL, "--api", "vase/v1"), "exit 0")
	equal(t, "after a second pull", treeOf(dir), before)
	equal(t, "requests for the list", strings.Count(fmt.Sprint(s.requests()), "/rest/apis"), 1)
}

func TestAFailedPullChangesNothing(t *testing.T) {
	t.Parallel()
	elsewhere := startStandIn(t, nil)
	endless := func(chunk string, pause time.Duration) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			for r.Context().Err() == nil {
				_, _ = io.WriteString(w, chunk)
				_ = http.NewResponseController(w).Flush()
				time.Sleep(pause)
			}
		}
	}
	for says, replaced := range map[string]routes{
		"a redirect, which is never followed": {glazeTypelist: answering(302, "", "Location", elsewhere.URL+"/rest/apis")},
		"the response is an HTML page":        {vaseSwagger: answering(200, "\n<html>Sign in</html>")},
		"502, with an HTML page":              {glazeTypelist: answering(502, "<html>Bad gateway</html>")},
		"larger than the limit of 32 MiB":     {vaseSwagger: endless(strings.Repeat(" ", 1<<20), 0)},
		"not complete after 1s":               {glazeTypelist: endless(" ", 50*time.Millisecond)},
		"longer than the limit of 30s":        {glazeTypelist: answering(429, "", "Retry-After", "99999999999999999999")},
		"the status is 503":                   {glazeTypelist: answering(503, "", "Retry-After", "0")},
		"may have expired":                    {glazeTypelist: answering(401, `{"userMessage":"\u001b[2J `+standInToken+`"}`)},
		"{endpoint: /apis, methods: [GET]}":   {"/rest/apis": answering(403, "{}")},
		"lists no API":                        {"/rest/apis": answering(200, "{}")},
		"openapi.json: the status is 404":     {vaseSwagger: answering(404, "{}")},
		"not valid JSON":                      {vaseSwagger: answering(200, `{"swagger":`)},
		"nested too deeply": {vaseSwagger: answering(200, `{"a":`+strings.Repeat("[", 5000)+strings.Repeat("]",
			5000)+"}")},
		"would not load":        {vaseSwagger: answering(200, `{"swagger":"2.0"}`)},
		"describes another API": {vaseSwagger: answering(200, string(lampAPI()))},
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			parent := t.TempDir()
			writeFile(filepath.Join(parent, "old/definitions/vase-v1.json"), "earlier")
			writeFile(filepath.Join(parent, "old/typelists.yaml"), "earlier")
			before := treeOf(parent)
			timeout := "1m"
			if strings.HasSuffix(says, "1s") {
				timeout = "1s"
			}
			contains(t, pullInto(t, filepath.Join(parent, "old"), startStandIn(t, replaced).URL, "--timeout", timeout), says, "exit 1")
			equal(t, "the folder", treeOf(parent), before)
			equal(t, "requests elsewhere", elsewhere.requests(), nil)
		})
	}
}

func TestAPullThatCannotWriteChangesNothing(t *testing.T) {
	t.Parallel()
	s := startStandIn(t, nil)
	parent := t.TempDir()
	writeFile(filepath.Join(parent, "blocked/typelists.yaml/mine"), "")
	writeFile(filepath.Join(parent, "twice/definitions/mine.json"), string(vaseAPI()))
	writeFile(filepath.Join(parent, "outside/.keep"), "")
	writeFile(filepath.Join(parent, "linked/.keep"), "")
	must(0, os.Symlink("../outside", filepath.Join(parent, "linked/definitions")))
	before := treeOf(parent)
	for dir, says := range map[string]string{"blocked": "it is a folder", "twice": "is also in", "linked": "escapes"} {
		contains(t, pullInto(t, filepath.Join(parent, dir), s.URL), says, "exit 1")
	}
	equal(t, "the folders", treeOf(parent), before)
}

func TestCtrlCEndsAPullAndLeavesNothing(t *testing.T) {
	t.Parallel()
	reached := make(chan struct{})
	s := startStandIn(t, routes{glazeTypelist: func(_ http.ResponseWriter, r *http.Request) {
		close(reached)
		<-r.Context().Done()
	}})
	parent := t.TempDir()
	command := tenantCommand(standInToken, "pull", s.URL, filepath.Join(parent, "new"), "--token", "-")
	var output syncBuffer
	command.Stderr = &output
	must(0, command.Start())
	<-reached
	must(0, command.Process.Signal(syscall.SIGINT))
	equal(t, "the exit code", rig.ExitCode(command.Wait()), 1)
	contains(t, output.String(), "interrupted")
	equal(t, "the folder", treeOf(parent), map[string]string{".": ""})
}

func TestPullRenewsATokenRetriesAndLimitsItsRequests(t *testing.T) {
	t.Parallel()
	var issued, answered, running, busy atomic.Int32
	hub := startStandIn(t, routes{"/token": func(w http.ResponseWriter, r *http.Request) {
		equal(t, "the form", r.FormValue("grant_type")+" "+r.FormValue("scope"), "client_credentials a b c")
		answering(200, fmt.Sprintf(`{"access_token":"token-%d"}`, issued.Add(1)), "Content-Type", "application/json")(w, r)
	}})
	var names []string
	for i := range 12 {
		names = append(names, fmt.Sprint("List", i))
	}
	s := startStandIn(t, routes{vaseSwagger: answering(200, string(vaseAPI(names...))), "*": func(w http.ResponseWriter, r *http.Request) {
		equal(t, "at most four at once", running.Add(1) <= 4, true)
		time.Sleep(10 * time.Millisecond)
		running.Add(-1)
		switch {
		case busy.Add(1) == 1:
			answering(429, "", "Retry-After", "0")(w, r)
		case answered.Add(1) > 6 && r.Header.Get("Authorization") == "Bearer token-1":
			answering(401, "{}")(w, r)
		default:
			typeKeys(object{"code": "a"})(w, r)
		}
	}})
	pull := func(tokenURL string) string {
		return runTenantCommand(t, "token-1", "pull", s.URL, t.TempDir(), "--token-url", tokenURL, "--client-id", "me", "--scope",
			"a b", "--scope", "c")
	}
	contains(t, pull(hub.URL+"/token"), "typelists: 12\nexit 0")
	basic := "POST /token Basic " + encode("me:"+standInSecret)
	equal(t, "token requests", hub.requests(), []string{basic, basic})
	lacks(t, fmt.Sprint(s.requests()), "POST", "Basic")

	sent := len(s.requests())
	for says, handler := range map[string]http.HandlerFunc{
		"never followed": answering(307, "", "Location", s.URL+"/token"),
		"invalid_client": answering(401, `{"error":"invalid_client","error_description":"`+standInSecret+`"}`, "Content-Type",
			"application/json"),
		"an HTML page": answering(200, "<html>", "Content-Type", "text/html"),
	} {
		broken := startStandIn(t, routes{"/token": handler})
		contains(t, pull(broken.URL+"/token"), says, "exit 1")
		equal(t, says+": token requests", len(broken.requests()), 1)
	}
	equal(t, "requests without a token", len(s.requests()), sent)
}

func TestPullChecksItsFlagsAndTheCertificate(t *testing.T) {
	t.Parallel()
	s := newStandIn(t, nil)
	s.StartTLS()
	dir := t.TempDir()
	for says, args := range map[string][]string{
		"--token takes only -":     {s.URL, "--token", standInToken},
		"credentials are required": {s.URL},
		"cannot have a user name":  {strings.Replace(s.URL, "//", "//me:"+standInSecret+"@", 1), "--token", "-"},
		"cannot have a query":      {s.URL + "/rest/claim/v1/claims?", "--token", "-"},
		"such as claim/v1":         {s.URL, "--token", "-", "--api", "claim/v1/claims"},
	} {
		contains(t, runTenantCommand(t, standInToken, append([]string{"pull", args[0], dir}, args[1:]...)...), says, "exit 2")
	}
	contains(t, pullInto(t, dir, s.URL), "certificate", "exit 1")
	equal(t, "requests", s.requests(), nil)
	authority := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.Certificate().Raw})
	contains(t, pullInto(t, dir, s.URL, "--ca-cert", writeFile(filepath.Join(t.TempDir(), "ca.pem"), string(authority))), "exit 0")
}

func TestATypelistsFileReplacesTheBuiltInCodes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	configFile := writeFile(filepath.Join(dir, "cloudapi.yaml"), "{typelists: codes.yaml, samples: false}")
	_, err := sandbox.LoadConfig(configFile)
	contains(t, fmt.Sprint(err), "codes.yaml", "no such file")
	writeFile(filepath.Join(dir, "codes.yaml"), "LossCause: [mold]\nClaimState: [{code: open, name: Active}, archived]")
	s := start(t, sandboxtest.WithConfig(must(sandbox.LoadConfig(configFile))), withRoles(tenantRoles))
	codes := func(name string) []string {
		return s.holding("All").do("GET /typelists/"+name).each("data.attributes.typeKeys", "name")
	}
	equal(t, "replaced", codes("LossCause"), []string{"mold"})
	equal(t, "with the codes that rules need", codes("ClaimState"), []string{"Active", "archived", "Draft", "Closed"})
	equal(t, "not in the file", len(codes("Priority")), 4)

	writeFile(filepath.Join(dir, "codes.yaml"), "LossCause: [mold]\nPriority: []")
	_, err = sandbox.New(must(sandbox.LoadConfig(configFile)))
	contains(t, fmt.Sprint(err), "codes.yaml:2", "has no code")
}
