package sandbox_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/cloudapi/cloudapi/sandbox"
)

var generateFolders = []string{"", "../docs/examples/definitions", "../e2e/testdata/definitions/swagger", "../e2e/testdata/definitions/openapi"}

// quietConfig returns a config, and the warnings that are logged with it.
func quietConfig(t *testing.T, definitions string) (sandbox.Config, *bytes.Buffer) {
	t.Helper()
	warnings := &bytes.Buffer{}
	config := sandbox.Config{DefinitionsDir: definitions, AssumePublic: true, Offline: true}
	config.Hub.SigningKey = []byte(testKeyPEM())
	config.Logger = slog.New(slog.NewTextHandler(warnings, &slog.HandlerOptions{Level: slog.LevelWarn}))
	var err error
	if config.Definitions, err = config.LoadDefinitions(); err != nil {
		t.Fatal(err)
	}
	return config, warnings
}

func generated(t *testing.T, config sandbox.Config, options sandbox.GenerateOptions) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := sandbox.GenerateData(&out, config, options); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func serverOn(t *testing.T, config sandbox.Config, data []byte) *sandbox.Server {
	t.Helper()
	config.Data = data
	server, err := sandbox.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close(context.Background()) })
	return server
}

// The loader refuses a reference to another root's record, and warns about a violated constraint.
func TestGeneratedDataIsRepeatableAndLoadsWithNoWarning(t *testing.T) {
	t.Parallel()
	for _, folder := range generateFolders {
		config, warnings := quietConfig(t, folder)
		for _, format := range []string{"json", "yaml"} {
			options := sandbox.GenerateOptions{Count: 2, Seed: 1, Format: format}
			data := generated(t, config, options)
			if !bytes.Equal(data, generated(t, config, options)) {
				t.Errorf("%s, %s: one seed gave two files", folder, format)
			}
			options.Seed++
			if bytes.Equal(data, generated(t, config, options)) {
				t.Errorf("%s, %s: two seeds gave one file", folder, format)
			}
			serverOn(t, config, data)

			onTop := config
			onTop.Data = data
			options.Seed--
			serverOn(t, config, generated(t, onTop, options))
		}
		if warnings.Len() > 0 {
			t.Errorf("%s: %s", folder, warnings)
		}
	}
}

func TestGeneratedDataFillsEveryListBelowARoot(t *testing.T) {
	t.Parallel()
	for _, folder := range generateFolders {
		config, _ := quietConfig(t, folder)
		data := generated(t, config, sandbox.GenerateOptions{Count: 2})
		config.Learn = true // no sample role grants the kites API
		reader := listReader{server: serverOn(t, config, data)}
		reader.signIn(t)
		checked := 0
		for _, endpoint := range config.Definitions.Catalogue().Endpoints {
			if !strings.Contains(endpoint.Path, "{") || strings.HasSuffix(endpoint.Path, "}") {
				continue
			}
			for _, path := range reader.expand(endpoint.Path) {
				if ids, isList := reader.ids(path); isList && len(ids) == 0 {
					t.Errorf("%s: %s is empty", folder, path)
				} else if isList {
					checked++
				}
			}
		}
		if checked < 80 {
			t.Errorf("%s: only %d lists were read", folder, checked)
		}
	}
}

type listReader struct {
	server *sandbox.Server
	token  string
}

func (r *listReader) signIn(t *testing.T) {
	t.Helper()
	request := httptest.NewRequest(http.MethodPost, r.server.TokenURL, strings.NewReader("grant_type=client_credentials"))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.SetBasicAuth("acme_fullaccess", "sandbox-secret")
	response := httptest.NewRecorder()
	r.server.ServeHTTP(response, request)
	var body struct {
		Token string `json:"access_token"`
	}
	if err := json.Unmarshal(response.Body.Bytes(), &body); err != nil || body.Token == "" {
		t.Fatal(response.Body)
	}
	r.token = body.Token
}

func (r *listReader) ids(path string) (ids []string, isList bool) {
	request := httptest.NewRequest(http.MethodGet, r.server.URL+"/rest"+path, nil)
	request.Header.Set("Authorization", "Bearer "+r.token)
	response := httptest.NewRecorder()
	r.server.ServeHTTP(response, request)
	var body struct {
		Data []struct{ Attributes struct{ ID string } }
	}
	if response.Code != http.StatusOK || json.Unmarshal(response.Body.Bytes(), &body) != nil {
		return nil, false
	}
	for _, element := range body.Data {
		ids = append(ids, element.Attributes.ID)
	}
	return ids, true
}

// expand returns every path that matches a template, using the IDs from the parent lists.
func (r *listReader) expand(template string) (paths []string) {
	list, rest, hasParameter := strings.Cut(template, "/{")
	if !hasParameter {
		return []string{template}
	}
	_, rest, _ = strings.Cut(rest, "}")
	ids, _ := r.ids(list)
	for _, id := range ids {
		paths = append(paths, r.expand(list+"/"+id+rest)...)
	}
	return paths
}

// crateDefinition returns a folder with one API, whose crates have these properties.
func crateDefinition(t *testing.T, required, properties string) string {
	t.Helper()
	text := `{"swagger":"2.0","info":{"title":"Crates","version":"1"},"basePath":"/rest/crate/v1","paths":{"/crates":{"get":{
		"x-gw-extensions":{"resourceType":"Crates","childResourceType":"Crate"},
		"responses":{"200":{"description":"","schema":{"$ref":"#/definitions/CrateList"}}}}}},"definitions":{
		"CrateList":{"type":"object","properties":{"data":{"type":"array","items":{"$ref":"#/definitions/CrateData"}}}},
		"CrateData":{"type":"object","properties":{"attributes":{"$ref":"#/definitions/Crate"}}},
		"Part":{"type":"object","properties":{"size":{"type":"integer"},"inner":{"$ref":"#/definitions/Part"}}},
		"Crate":{"type":"object","required":[` + required + `],"properties":{"id":{"type":"string","readOnly":true},` + properties + `}}}}`
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "crate.json"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestGeneratedValuesObeyTheirLimits(t *testing.T) {
	t.Parallel()
	const required = `"serial","short","long","weight","colour","tags","taxId","email","phone","expiry","due","one"`
	config, warnings := quietConfig(t, crateDefinition(t, required, `
		"expiry":{"type":"string","format":"date","x-gw-before":"now"}, "due":{"type":"string","format":"date","x-gw-after":"now"},
		"one":{"enum":["1"]},
		"serial":{"type":"string","pattern":"^[A-Z]{2}-\\d{4}$"}, "short":{"type":"string","maxLength":2},
		"long":{"type":"string","minLength":50}, "weight":{"type":"integer","minimum":700,"maximum":709},
		"colour":{"type":"string","enum":["red","blue"]}, "tags":{"type":"array","minItems":4,"items":{"type":"boolean"}},
		"taxId":{"type":"string"}, "email":{"type":"string"}, "phone":{"type":"string"},
		"never":{"type":"string","pattern":"^a\\bb$"}, "part":{"$ref":"#/definitions/Part"}`))
	data := generated(t, config, sandbox.GenerateOptions{Count: 30})
	for _, pattern := range []string{
		`"serial":"[A-Z]{2}-\d{4}"`, `"short":"[^"]{1,2}"`, `"long":"[^"]{50,}"`, `"weight":70\d\b`, `"colour":"(red|blue)"`,
		`"tags":\[(\w+,){3}\w+\]`, `"taxId":"900-`, `"email":"[^"]+@example\.com"`, `"phone":"\d{3}-555-01\d\d"`,
		`"expiry":"2025-`, `"due":"2025-`, `"one":"1"`,
	} {
		if found := regexp.MustCompile(`/crates".*`+pattern).FindAll(data, -1); len(found) != 30 {
			t.Errorf("%d of 30 crates match %s", len(found), pattern)
		}
	}
	if bytes.Contains(data, []byte(`"never"`)) || !bytes.Contains(data, []byte(`"inner"`)) {
		t.Error("want no value for an impossible pattern, and some parts inside parts")
	}
	if serverOn(t, config, data); warnings.Len() > 0 {
		t.Error(warnings)
	}
}

func TestGenerateWarnsOfACollectionThatItCannotFill(t *testing.T) {
	t.Parallel()
	config, warnings := quietConfig(t, crateDefinition(t, `"never"`, `"never":{"type":"string","pattern":"^a\\bb$"}`))
	serverOn(t, config, generated(t, config, sandbox.GenerateOptions{Count: 2}))
	if !strings.Contains(warnings.String(), "/crate/v1/crates gets no records: no valid value was found for the required field never") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestGenerateGivesChildrenToARootThatHasNoID(t *testing.T) {
	t.Parallel()
	config, _ := quietConfig(t, "")
	config.Data = []byte(`{"policies":[{"policyNumber":"GP-000001"}],"claims":[{"policyNumber":"GP-000001","lossDate":"2025-01-01"}]}`)
	data := generated(t, config, sandbox.GenerateOptions{Count: 1})
	claim := regexp.MustCompile(`"id":"(gen:\w+)","policyNumber":"GP-000001","lossDate"`).FindSubmatch(data)
	if claim == nil || !bytes.Contains(data, []byte("/claims/"+string(claim[1])+"/notes")) {
		t.Fatalf("the claim has no id, or no notes: %s", data)
	}
	serverOn(t, config, data)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestGenerateReportsBadOptionsAndAnUnwritableOutput(t *testing.T) {
	t.Parallel()
	config, _ := quietConfig(t, "")
	for _, options := range []sandbox.GenerateOptions{{Count: -1}, {Count: sandbox.MaxGenerateCount + 1}, {Format: "xml"}} {
		var out bytes.Buffer
		err := cmp.Or(sandbox.GenerateData(&out, config, options), errors.New("no error"))
		if !strings.Contains(err.Error(), "must be") || out.Len() > 0 {
			t.Errorf("%+v: %v, and %d bytes", options, err, out.Len())
		}
	}
	if err := sandbox.GenerateData(fullDisk{}, config, sandbox.GenerateOptions{}); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("an unwritable output gave %v", err)
	}
}

func TestGenerateBuildsOnAnExport(t *testing.T) {
	t.Parallel()
	config, log := quietConfig(t, "../e2e/testdata/definitions/swagger")
	first := serverOn(t, config, generated(t, config, sandbox.GenerateOptions{Count: 1}))
	exported := httptest.NewRecorder()
	first.ServeHTTP(exported, httptest.NewRequest(http.MethodGet, "http://localhost/sandbox/data", nil))

	config.Data = exported.Body.Bytes()
	more := generated(t, config, sandbox.GenerateOptions{Count: 1, Seed: 2})
	serverOn(t, config, more)
	if exported.Code != http.StatusOK || len(more) <= exported.Body.Len() || strings.Contains(log.String(), "WARN") {
		t.Errorf("an export of %d bytes (status %d) grew to %d: %s", exported.Body.Len(), exported.Code, len(more), log)
	}
}

func TestGeneratedValuesObeyFormatsAndTheKeywordsThatAreNotEnforced(t *testing.T) {
	properties := `
		"a":{"type":"string","format":"uuid"}, "b":{"type":"string","format":"ipv4"}, "c":{"type":"string","format":"hostname"},
		"d":{"type":"string","const":"fixed"}, "e":{"const":7}, "f":{"type":"integer","multipleOf":250,"minimum":1},
		"g":{"type":"number","multipleOf":0.25,"minimum":1.1,"maximum":1.3}, "h":{"type":"string","maxLength":0},
		"i":{"type":"array","minItems":2,"uniqueItems":true,"items":{"type":"boolean"}},
		"j":{"type":"array","minItems":30,"uniqueItems":true,"items":{"type":"integer"}},
		"k":{"type":"object","minProperties":3,"additionalProperties":{"type":"integer"}}, "l":{"type":"object","minProperties":1},
		"m":{"type":"object","minProperties":2,"properties":{"x":{"type":"boolean"},"y":{"type":"boolean"}}},
		"n":{"type":"string","minLength":200000}, "o":{"type":"string","format":"postcode"}, "p":{"type":"array","const":[1,2]}`
	required := `"` + strings.Join(strings.Split("abcdefghijklmnop", ""), `","`) + `"`
	config, warnings := quietConfig(t, crateDefinition(t, required, properties))
	data := generated(t, config, sandbox.GenerateOptions{Count: 5})
	if !strings.Contains(warnings.String(), "postcode") || strings.Contains(warnings.String(), "gets no records") {
		t.Errorf("the warnings are %q", warnings)
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schema, err := jsonschema.UnmarshalJSON(strings.NewReader(`{"required":[` + required + `],"properties":{` + properties + `}}`))
	if err = errors.Join(err, compiler.AddResource("urn:crate", schema)); err != nil {
		t.Fatal(err)
	}
	crates := regexp.MustCompile(`/crates","attributes":(.*)\},?\n`).FindAllSubmatch(data, -1)
	if len(crates) != 5 {
		t.Fatalf("there are %d crates", len(crates))
	}
	for _, crate := range crates {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(crate[1]))
		if err = errors.Join(err, compiler.MustCompile("urn:crate").Validate(value)); err != nil {
			t.Errorf("%.2000v", err)
		}
	}
	serverOn(t, config, data)
}
