package sandbox_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/cloudapi/cloudapi/sandbox"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var testKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

func pemOf(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

func testKeyPEM() string { return pemOf("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(testKey())) }

type files map[string]string

const (
	configFile = "cloudapi.yaml"
	dataFile   = "data.yaml"
	roleFile   = "roles/Prüfer.role.yaml"
)

func cleanFiles() files {
	return files{
		configFile: "samples: false\nroles: roles\ndata: data.yaml\nusers:\n  - username: zoe\n    displayName: Zoë Müller\n    password: 00123\n    roles: [Prüfer]\n",
		roleFile:   "endpoints:\n  - endpoint: /claims/*\n    methods: [GET]\naccessibleFields:\n  Claim:\n    view: [assignedUser, description, lossDate, policyNumber, state]\n",
		dataFile: "claims:\n  - id: 1e3\n    policyNumber: 00123\n    lossDate: 2025-03-04\n    assignedUser: zoe\n    description: Grêle – 5 €\n" +
			"policies:\n  - policyNumber: 00123\n",
	}
}

const wantClaim = `{"data":{"attributes":{"assignedUser":{"displayName":"Zoë Müller","id":"zoe","type":"User"},"description":"Grêle – 5 €",` +
	`"lossDate":"2025-03-04T00:00:00.000Z","policyNumber":"00123","state":{"code":"open","name":"Open"}},`

// open starts an offline server with cleanFiles. The files in changed replace those of the same name.
func open(t *testing.T, changed files) (server *sandbox.Server, log string, err error) {
	folder := t.TempDir()
	for _, set := range []files{{"key.pem": testKeyPEM()}, cleanFiles(), changed} {
		for name, text := range set {
			must(0, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o755))
			must(0, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
		}
	}
	config, err := sandbox.LoadConfig(filepath.Join(folder, configFile))
	if err != nil {
		return nil, "", err
	}
	var logged strings.Builder
	config.Offline, config.Logger, config.Hub.SigningKeyFile = true, slog.New(slog.NewTextHandler(&logged, nil)), filepath.Join(folder, "key.pem")
	if server, err = sandbox.New(config); err == nil {
		t.Cleanup(func() { must(0, server.Close(t.Context())) })
	}
	return server, logged.String(), err
}

func readsTheClaim(t *testing.T, changed files) (log string) {
	t.Helper()
	server, log, err := open(t, changed)
	if err != nil {
		t.Fatal(err)
	}
	request, answer := httptest.NewRequest(http.MethodGet, "/claims/1e3", nil), httptest.NewRecorder()
	request.SetBasicAuth("zoe", "00123")
	if server.ServeHTTP(answer, request); !strings.HasPrefix(answer.Body.String(), wantClaim) {
		t.Errorf("got %s", answer.Body)
	}
	return log
}

func isRefused(t *testing.T, changed files, want string) {
	t.Helper()
	_, _, err := open(t, changed)
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("%.200q\n got: %v\nwant one line with: %s", changed, err, want)
	}
}

func TestEncodingsAndLineEndings(t *testing.T) {
	t.Parallel()
	encoded := func(as encoding.Encoding) func(string) string {
		return func(text string) string { return must(as.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))) }
	}
	for name, save := range map[string]func(string) string{
		"clean":             func(text string) string { return text },
		"CRLF":              encoded(unicode.UTF8),
		"byte-order mark":   encoded(unicode.UTF8BOM),
		"UTF-16LE":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":          encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, unmarked":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":      encoded(charmap.Windows1252),
		"CR":                strings.NewReplacer("\n", "\r").Replace,
		"comments":          strings.NewReplacer("\n", " # it's *fine*\n# “quoted”\n").Replace,
		"trailing space":    strings.NewReplacer("\n", " \t \n\n").Replace,
		"no final newline":  strings.TrimSpace,
		"a --- line":        func(text string) string { return "# title\n---\n" + text },
		"a directive":       func(text string) string { return "%YAML 1.2\n---\n" + text + "...\n" },
		"an empty document": func(text string) string { return text + "---\n" },
	} {
		t.Run(name, func(t *testing.T) {
			saved := cleanFiles()
			for file, text := range saved {
				saved[file] = save(text)
			}
			if log := readsTheClaim(t, saved); log != "" {
				t.Errorf("logged %s", log)
			}
		})
	}
}

func TestEquivalentFormsOfAFile(t *testing.T) {
	t.Parallel()
	clean := cleanFiles()
	for name, changed := range map[string]files{
		"anchors": {
			roleFile: "endpoints:\n  - &list {endpoint: /claims, methods: &read [GET]}\n  - {<<: *list, endpoint: /claims/*}\n  - {endpoint: /documents, methods: *read}\n" +
				"accessibleFields: {Claim: {view: [assignedUser, description, lossDate, policyNumber, state]}}",
			dataFile: strings.Replace(strings.Replace(clean[dataFile], "00123", "&number 00123", 1), "r: 00123", "r: *number", 1),
		},
		"JSON": {dataFile: "{\n\t\"policies\": [{\"policyNumber\": \"00123\"}],\n\t\"claims\": [{\"id\": 1e3, \"policyNumber\": \"00123\", " +
			`"lossDate": "2025-03-04T01:00:00+01:00", "assignedUser": {"id": "zoe"}, "state": {"code": "open"}, "description": "Gr\u00eale \u2013 5 €"}]}`},
		"empty sections": {
			configFile: clean[configFile] + "clients:\nhub: {}\nexternalUsers: []\n", dataFile: clean[dataFile] + "documents:\n",
			roleFile: "permissions:\nname:\n" + clean[roleFile], "roles/Empty.role.yaml": "",
		},
		"editor backup files": {
			"roles/Prüfer.role.yaml~": "[", "roles/Prüfer.role.yaml.bak": "[", "roles/.#Prüfer.role.yaml": "[", "roles/._Prüfer.role.yaml": "\x00",
			"roles/#Prüfer.role.yaml#": "[", "roles/.git/x.role.yaml": "[", "roles/README.md": "[",
		},
		"a PKCS #8 key": {"key.pem": "\uFEFF" + pemOf("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(testKey())))},
	} {
		t.Run(name, func(t *testing.T) {
			if log := readsTheClaim(t, changed); log != "" {
				t.Errorf("logged %s", log)
			}
		})
	}
}

func TestAmbiguousFormsNameTheCauseAndTheFix(t *testing.T) {
	t.Parallel()
	for _, file := range []string{configFile, dataFile, roleFile} {
		for text, want := range map[string]string{
			"a:\n\tb: 1\n":              ":2: a tab is used for indentation; YAML allows only spaces",
			"a:\n  b: “c”\n":            ":2: YAML does not treat curly quotes as quotes; use straight quotes",
			"a: 1\nb: 2\na: 3\n":        `:3: duplicate key "a", first on line 1`,
			"{\"a\": 1,\n\"a\": 2}":     ":2: a is a duplicate key",
			"a: 1\n---\nb: 2\n":         ":2: a second YAML document starts here",
			"a:\n  view: *\n":           `:2: YAML reads an unquoted * as an alias; put it in quotes: "*"`,
			"a:\n  view: [id, *public]": `:2: YAML reads an unquoted *public as an alias; put it in quotes: "*public"`,
			"a:\n  *:\n    view: id\n":  ":2: YAML reads an unquoted * as an alias",
			"a:\n\u00a0\u00a0b: 1\n":    ":2: found the invisible character U+00A0",
			"```yaml\na: 1\n```\n":      ":1: ``` is Markdown",
			"a:\u00a0b\nc: 1\n":         ":2: broken YAML: mapping values are not allowed in this context; line 1 contains a no-break space",
			"a: 1\n// saved\nb: 2\n":    ":2: broken YAML: could not find expected ':' while scanning a simple key; line 2 is not a valid comment in JSON or YAML",
			"a: Note: this\n":           `:1: broken YAML: mapping values are not allowed in this context; put a value that contains ": " in quotes`,
			"a: \"open\nb: 2\n":         ":1: broken YAML",
			"a: &a [*a]\n":              ":1: the file is nested more than 32 levels deep, or an alias refers to itself",
			"a: é\nb: \xe9\n":           ": the text mixes UTF-8 with another encoding",
		} {
			isRefused(t, files{file: text}, filepath.Base(file)+want)
		}
	}
}

func TestAJavaCommentInJSONIsNeverReadAsData(t *testing.T) {
	t.Parallel()
	for _, comment := range []string{"// note\n", "//note\n", "/* note */", "/*note*/", "/**\n note\n */"} {
		for _, text := range []string{
			"{\n@ \"a\": 1}", "{\"a\":\n@ \"b\"}", "{\"a\": [\"b\",\n@ \"c\"]}", "{\"a\":\n1 @}",
			"{\"a\": [{\"b\": 1,\n@ \"c\": 2}]}", "{\"a\": [\"b\",\n@ ]}",
			"\n@ {\"a\": 1}", "{\"a\": 1}\n@", "{\"a\": [\"http://b\", http://c, 'd // e',], # // f\n\"g\": @ \"h\"}",
		} {
			for _, file := range []string{configFile, dataFile, roleFile} {
				isRefused(t, files{file: strings.Replace(text, "@", comment, 1)}, filepath.Base(file)+":2: JSON and YAML do not support // or /* */ comments")
			}
		}
	}
	for _, endpoint := range []string{"/**", "/** ", "/*/*", "/** # all\n"} {
		readsTheClaim(t, files{roleFile: `{"endpoints": [{"endpoint": ` + endpoint + `, "methods": ["GET"]}],
			"accessibleFields": {"Claim": {"view": ["assignedUser", "description", "lossDate", "policyNumber", "state"]}}}`})
	}
}

func TestAnErrorInDataOnOneLineNamesItsItem(t *testing.T) {
	t.Parallel()
	const good = `{"id": "c", "policyNumber": "1", "lossDate": "2025-03-04"}`
	const note = `{"path": "/claims/c/notes", "attributes": {"body": "x"}}`
	for rest, want := range map[string]string{
		`, {"policyNumber": "1"}]`: "claims[1]: ",
		`, ` + good + `]`:          "claims[1]: another Claim",
		`], "records": [` + note + `, {"path": "/claims/c/notes"}]`:                   "records[1]: each item",
		`], "records": [` + note + `, {"path": "/claims/c/notes", "attributes": {}}]`: "records[1]: ",
	} {
		isRefused(t, files{dataFile: `{"policies": [{"policyNumber": "1"}], "claims": [` + good + rest + "}"}, "data.yaml:1: "+want)
	}
}

func TestFileSizeLimits(t *testing.T) {
	t.Parallel()
	bomb := "a0: &a0 [" + strings.Repeat("x", 100) + "]\n"
	for _, level := range "123456789" {
		bomb += "a" + string(level) + ": &a" + string(level) + " [" + strings.Repeat("*a"+string(level-1)+",", 9) + "]\n"
	}
	for _, file := range []string{configFile, roleFile} {
		clean := cleanFiles()[file]
		largest := clean + strings.Repeat("#", 1<<20-len(clean))
		readsTheClaim(t, files{file: largest})
		isRefused(t, files{file: largest + "#"}, filepath.Base(file)+": the file is larger than the limit of 1 MiB")
		isRefused(t, files{file: bomb}, "YAML aliases expand the file past its limit")
	}
	isRefused(t, files{dataFile: bomb}, "YAML aliases expand the file past its limit of 1048576 bytes")
	isRefused(t, files{configFile: cleanFiles()[configFile] + "maxStoredBytes: 1KiB"}, "data.yaml: stored data would exceed the limit of 1 KiB")
}

func TestErrorsInAConfigFile(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"clints: []":                 `:2: unknown key "clints"; did you mean "clients"?`,
		"hub:\n  lifetime: 1h":       `:3: unknown key "lifetime"`,
		"hub: {tokenLifetime: 60}":   ":2: tokenLifetime must be at least one second and include a unit",
		"hub: {issuer: sandbox}":     ":2: the issuer must be an http or https URL",
		"app: PC":                    ":2: app must be pc, cc or bc",
		"samples: maybe":             `:2: "samples" must be true or false`,
		"maxStoredBytes: lots":       ":2: maxStoredBytes must be",
		"deployment: {tenant: acme}": ":2: a deployment needs a tenant, a project and a planetClass",
		"clients: {id: a}":           `:2: "clients" must be a list`,
		"clients: [{id: a}]":         `:2: the client "a" needs a secret`,
		"clients: [{secret: s}]":     ":2: each client needs its id",
		"clients:\n- {id: a, secret: s}\n- {id: a, secret: s}":   `:4: the client "a" is listed twice`,
		"clients:\n- id: a\n  secret: s\n  roles:\n  - adjuster": `:6: there is no role "adjuster"; did you mean "Adjuster"?`,
		"clients: [{id: a, secret: s, serviceAccount: anne}]":    `:2: there is no user "anne"; did you mean "ann"?`,
		"users: [{username: a, permissions: [actowm]}]":          `did you mean "actown"?`,
		"users: [{username: a, paymentLimit: '5,000'}]":          ":2: paymentLimit must be an amount",
		"users: [{username: a, id: ann}]":                        `:2: another user has the id "ann"`,
		"externalUsers: [{username: a, strategy: policyNumber}]": `did you mean "policyNumbers"?`,
		"externalUsers: [{username: a, strategy: username}]":     "is for internal users",
		"proxyUsers: {service: servceuser}":                      `:2: there is no user "servceuser"; did you mean "serviceuser"?`,
		"trustedIssuers: [{issuer: a, jwksUrl: 'file:///keys'}]": ":2: a trusted issuer needs a jwksUrl",
		"roles: nowhere":                      "nowhere: ",
		"typelists: {LossCause: []}":          `the typelist "LossCause" has no code`,
		"typelists: {LossCause: [{name: N}]}": `each item of the typelist "LossCause" needs a code`,
		"typelists:\n  LossCause: a, b":       `the code "a, b" has a comma`,
		"typelists: [LossCause]":              `"typelists" must be a set of keys and values`,
		"data: nowhere.yaml":                  "nowhere.yaml: ",
	} {
		isRefused(t, files{configFile: "# line 1\n" + text}, want)
	}
}

func TestErrorsInADataFile(t *testing.T) {
	t.Parallel()
	const claim = "claims:\n- {id: c1, policyNumber: PA-1, lossDate: 2025-01-01}\n"
	for text, want := range map[string]string{
		"claim: []": `:2: unknown key "claim"; did you mean "claims"?`,
		"claims:\n- {policyNumber: PA-1, lossDate: 03/04/2025}":                   `:3: lossDate "03/04/2025" is ambiguous: it could start with the day or with the month; write the date as YYYY-MM-DD`,
		"claims:\n- {policyNumber: PA-1}":                                         ":3: lossDate is required",
		"claims:\n- {policyNumber: PA-2, lossDate: 2025-01-01}":                   `:3: there is no policy "PA-2"; did you mean "PA-1"?`,
		"claims:\n- {policyNumber: PA-1, lossDate: 2025-01-01, assignedUser: zo}": `did you mean "zoe"?`,
		"claims:\n- {policyNumber: PA-1, lossDate: 2025-01-01, state: done}":      "the codes are: draft, open, closed",
		"claims:\n- {policyNumber: PA-1, lossDate: 2025-01-01, id: a/b}":          "cannot be used in a path",
		claim + claim[8:]: `:4: another Claim has the id "c1"`,
		claim + "documents:\n- {claim: c2, name: n, status: final, type: other}": `:5: there is no claim "c2"; did you mean "c1"?`,
		claim + "serviceRequests:\n- {kind: unmanaged, specialist: v}":           ":5: each ServiceRequest needs a claim",

		claim + "records:\n- {path: /claims/c1/notes}":                                               ":5: each item of records needs a path",
		claim + "records:\n- {path: /claims/c2/notes, attributes: {body: b}}":                        `:5: there is no Claim "c2"; did you mean "c1"?`,
		claim + "records:\n- {path: /claims/c1/notes, attributes: {bdy: b}}":                         `:5: bdy is not a known attribute of Note; did you mean "body"?`,
		claim + "records:\n- {path: /rest/claim/v1/claims/c1/notes, attributes: {}}":                 "must leave out /rest",
		claim + "records:\n- {path: /notes/n1, attributes: {body: b}}":                               ":5: records cannot be created at the path",
		claim + "records:\n- {path: /claims/c1/documents, attributes: {}}":                           ":5: a Document belongs in the section documents",
		claim + "records:\n- {path: /claims/c1/vehicle-incidents, attributes: {driver: p}}":          `:5: driver names a missing record: there is no ClaimContact "p"`,
		claim + "records:\n- {path: /claims/c1/vehicle-incidents, attributes: {driver: {refid: p}}}": ":5: driver has a refid, which only requests can use",
		claim + "- {policyNumber: PA-1, lossDate: 2025-01-01, reporter: p}\n" +
			"records:\n- {path: /claims/c1/contacts, attributes: {id: p, contactSubtype: Person}}": ":4: reporter names a ClaimContact that does not belong with this record",
	} {
		isRefused(t, files{dataFile: "policies: [{policyNumber: PA-1}]\n" + text}, want)
	}
	isRefused(t, files{dataFile: "policies:\n- policyNumber: A\n- policyNumber: A"}, ":3: policy \"A\": another policy has this policyNumber")
}

func TestAnEmptyDataFileGetsAWarning(t *testing.T) {
	t.Parallel()
	if _, log, err := open(t, files{dataFile: ""}); err != nil || !strings.Contains(log, "the data file is empty") {
		t.Errorf("got %v, and the log %q", err, log)
	}
}

func TestErrorsInASigningKey(t *testing.T) {
	t.Parallel()
	isRefused(t, files{"key.pem": pemOf("PUBLIC KEY", must(x509.MarshalPKIXPublicKey(&testKey().PublicKey)))}, "key.pem: not an unencrypted RSA private key")
	isRefused(t, files{"key.pem": ""}, "key.pem: not an unencrypted RSA private key")
	isRefused(t, files{"key.pem": pemOf("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(must(rsa.GenerateKey(rand.Reader, 1024))))}, "the key has 1024 bits")
}

func TestAFolderOfRealRolesLoadsWithWarnings(t *testing.T) {
	t.Parallel()
	log := readsTheClaim(t, files{
		"roles/Real.role.yaml": "description: from a tenant\nendpoints:\n- {endpoint: /job/v1/jobs, methods: [GET]}\n" +
			"accessibleFields: {Job: {view: '*'}, Claim: {view: [catastrophe]}}\npermissions: [restother]",
		"roles/Short.role.yml": "[", "roles/more/Nested.role.yaml": "[",
	})
	for _, want := range []string{"Real.role.yaml:1: ignored: unknown key", "Short.role.yml: not loaded", "Nested.role.yaml: not loaded", "4 in all"} {
		if strings.Count(log, want) != 1 || strings.Count(log, "\n") != 4 {
			t.Errorf("want %q once, among four lines:\n%s", want, log)
		}
	}
}

func TestAMissingSecretDoesNotMakeAClientPublic(t *testing.T) {
	t.Parallel()
	for secret, want := range map[string]string{
		`secret: ""`: "needs a secret that is not empty", "secret: null": "needs a secret that is not empty",
		"secretEnv: CLOUDAPI_TEST_UNSET": "CLOUDAPI_TEST_UNSET", "roles: [Prüfer]": "are for services",
	} {
		isRefused(t, files{configFile: "roles: roles\nclients: [{id: c, redirectUris: ['https://a.example/cb'], " + secret + "}]"}, want)
	}
	isRefused(t, files{configFile: "clients:\n- {id: c, redirectUris: [/cb]}"}, `:2: the redirect URI "/cb" must be absolute`)
}
