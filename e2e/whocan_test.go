//go:build unix

package e2e

import (
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

const reviewedConfig = `clients:
  - {id: billing, secretEnv: CLOUDAPI_TEST_UNSET, roles: [Billing]}
  - {id: mapped, secretFile: missing, serviceAccount: root}
users:
  - {username: root, unrestricted: true}
`

const billingRole = `endpoints:
  - {endpoint: /boat/v1/boats/*, methods: [GET]}
  - {endpoint: /invoice/v1/**, methods: "*"}
  - {endpoint: /claims/*, methods: [PATCH]}
accessibleFields:
  Boat: {view: "*public"}
`

// reviewedTenant is a folder with a config, roles and a definition.
type reviewedTenant struct{ folder, roles string }

func newReviewedTenant(t *testing.T, config string, moreRoles map[string]string) reviewedTenant {
	r := reviewedTenant{t.TempDir(), folderOf(t, moreRoles)}
	writeFile(filepath.Join(r.roles, "Billing.role.yaml"), billingRole)
	boat := rig.Object{
		"taxId": rig.Text(nil), "secret": rig.Text(rig.Object{"securityLevel": "sensitive"}),
		"body": rig.Text(nil), "bodySummary": rig.Object{"type": "string", "readOnly": true},
		"owner": rig.Object{"type": "object", "properties": rig.Object{"dateOfBirth": rig.Text(nil)}},
	}
	for i := range 12 {
		boat[fmt.Sprint("a", i)] = rig.Text(nil)
	}
	must(0, os.Mkdir(filepath.Join(r.folder, "definitions"), 0o700))
	r.write("definitions/boat.json", string(rig.NewSwagger("/boat/v1").Type("Boat", boat).Element("/boats/{id}", "Boat").JSON()))
	r.write("cloudapi.yaml", "definitions: definitions\nsamples: false\n"+config)
	return r
}

func (r reviewedTenant) write(name, text string) string {
	writeFile(filepath.Join(r.folder, name), text)
	return filepath.Join(r.folder, name)
}

func (r reviewedTenant) run(args ...string) (stdout, stderr string, code int) {
	args = append([]string{"roles"}, args...)
	if args[1] != "diff" {
		args = append(args, "--roles", r.roles)
	}
	return runTool("", append(args, "--config", filepath.Join(r.folder, "cloudapi.yaml"))...)
}

// whoCan returns the exit code, the names that have a grant, and those that were not judged.
func (r reviewedTenant) whoCan(question string) string {
	stdout, stderr, code := r.run("who-can", question, "--format", "json")
	var answer struct{ Grants, NotJudged []struct{ Name string } }
	if json.Unmarshal([]byte(stdout), &answer) != nil {
		return fmt.Sprint(code, " ", stderr)
	}
	return fmt.Sprint(code, " ", answer.Grants, answer.NotJudged)
}

func TestWhoCanNeverAnswersNobodyByMistake(t *testing.T) {
	t.Parallel()
	r := newReviewedTenant(t, reviewedConfig, map[string]string{
		"Named": "accessibleFields: {Payer: {view: [iban]}, Boat: {view: [bodySummary]}}\npermissions: [tenantonly]",
		"Wide":  `accessibleFields: {Payer: {edit: "*"}}`,
	})
	for question, want := range map[string]string{
		"view Boat.taxId":               "0 [{Billing} {billing} {mapped} {root}] []",
		"view Boat.secret":              "0 [{mapped} {root}] []",
		"view Boat.*sensitive":          "0 [{mapped} {root}] []",
		"view Boat.body":                "0 [{Billing} {billing} {mapped} {root}] []",
		"view iban":                     "0 [{Named} {mapped} {root}] []",
		"edit secret":                   "2 [{mapped} {root}] [{Wide}]",
		"edit Payer.iban":               "2 [{mapped} {root}] [{Wide}]",
		"edit Boat.id":                  "0 [] []",
		"permission tenantonly":         "0 [{Named}] []",
		"permission restunmasktaxid":    "0 [] []",
		"DELETE /invoice/v1/invoices/7": "0 [{Billing} {billing} {mapped} {root}] []",
		"DELETE /boat/v1/**":            "0 [{mapped} {root}] []",
		"POST /boat/v1/**":              "0 [] []",
		"HEAD /rest/boat/v1/boats/{id}": "0 [{Billing} {billing} {mapped} {root}] []",
		"PATCH /claim/v1/claims/cc:1":   "0 [{Billing} {billing} {mapped} {root}] []",
		"GET /boat/v1/swagger.json":     "0 [{Billing} {Named} {Wide} {billing} {mapped} {root}] []",
		"view taxID":                    `2 cloudapi: there is no field "taxID"; did you mean "taxId"?`,
		"view Bot.taxId":                `2 cloudapi: there is no type "Bot"; did you mean "Boat"?`,
		"view Boat.iban":                `2 cloudapi: there is no field of Boat named "iban"`,
		"permission restunmasktaxi":     `2 cloudapi: there is no special permission "restunmasktaxi"; did you mean`,
		"GET /boat/v1/bots/*":           `2 cloudapi: no known path matches "/boat/v1/bots/*"; the nearest is`,
		"GET /invoce/v1/**":             `2 cloudapi: no known path matches "/invoce/v1/**", and no role names it; did you mean`,
		"GET /claim/v1/clams":           `2 cloudapi: no known path matches`,
		"GET /boat/v1/boats/cc*":        `2 cloudapi: a pattern is a path`,
		"DELET /boat/v1/**":             `2 cloudapi: a question is`,
	} {
		if got := r.whoCan(question); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", question, got, want)
		}
	}
}

func TestWhoCanSaysHowACallerGetsAField(t *testing.T) {
	t.Parallel()
	config := "clients: [{id: c, secret: s, roles: [Fields, Billing]}, {id: lost, secret: s, roles: [Adjuster]}]"
	r := newReviewedTenant(t, config, map[string]string{"Fields": "accessibleFields: {Boat: {view: [taxId, bodySummary]}}"})
	stdout, _, code := r.run("who-can", "view", "taxId", "--format", "json")
	equal(t, "the exit code", code, 2)
	contains(t, strings.Join(strings.Fields(stdout), " "),
		`"kind": "role", "name": "Fields", "what": "view Boat.taxId", "source": "Fields.role.yaml:1", "through": null, "masked": true`,
		`"strategy": "service", "through": "GET /boat/v1/boats/*", "masked": true`, `"name": "lost"`, "no file for the role")
	for question, want := range map[string]string{
		"view dateOfBirth":   "view Boat.owner.dateOfBirth",
		"view bodySummary":   "cannot view the field that it summarizes",
		"PATCH /claim/v1/**": "a short pattern",
	} {
		stdout, _, _ = r.run("who-can", question)
		contains(t, stdout, want, "every record (service)")
	}
	stdout, _, _ = runTool("", "roles", "who-can", "view", "insuredTaxId")
	contains(t, stdout, "user su", "the sample roles")
	_, stderr, _ := runTool("", "roles", "who-can", "view", "insuredTaxId", "--roles", t.TempDir())
	contains(t, stderr, "nothing was judged")
}

func TestALevelIsNotJudgedOnADefinitionWithoutLevels(t *testing.T) {
	t.Parallel()
	r := newReviewedTenant(t, "", map[string]string{"Level": `accessibleFields: {"*": {view: "*public"}}`})
	r.write("definitions/pot.json", strings.ReplaceAll(string(potAPI(potWith(`"n":`+plainText))), "x-gw-securityLevel", "title"))
	equal(t, "a name", r.whoCan("view Pot.n"), "2 [] [{Level}]")
	equal(t, "a level", r.whoCan("view Pot.*sensitive"), "2 [] [{Level}]")
	equal(t, "another type", r.whoCan("view Boat.secret"), "0 [] []")
}

func TestARuleFailsAtTheLineThatGrantsTheAccess(t *testing.T) {
	t.Parallel()
	r := newReviewedTenant(t, reviewedConfig, map[string]string{"Idle": "endpoints: []"})
	const rule = "rules:\n- whoCan: view taxId\n  only: {roles: [Billing, Idle], clients: [billing, mapped], users: [root]}"
	file := r.write("rules.test.yaml", rule)
	stdout, _, code := r.run("test", file)
	equal(t, stdout, code, 0)
	contains(t, stdout, "notice: "+file+`:3: the role "Idle" is listed`, "tests: 1, expectations: 1, failures: 0")

	added := filepath.Join(r.roles, "New.role.yaml")
	writeFile(added, "accessibleFields:\n  Boat:\n    view: [taxId]\n  Payer: {edit: '*'}")
	for format, want := range map[string]string{
		"text": added + ":3: the role \"New\" can view Boat.taxId", "github": "::error file=" + added + ",line=3,",
		"json": `"file": "` + added + `", "line": 3`, "junit": `<failure message="` + added + ":3: ",
	} {
		stdout, _, code = r.run("test", file, "--format", format)
		equal(t, "the exit code", code, 1)
		contains(t, strings.Join(strings.Fields(stdout), " "), want)
	}

	for text, want := range map[string]string{
		"{whoCan: edit secret, only: {clients: [mapped], users: [root]}}":               "1 " + added + `:4: the role "New" was not judged`,
		"{whoCan: edit secret, only: {roles: [New], clients: [mapped], users: [root]}}": "0 failures: 0",
		"{whoCan: DELETE /boat/v1/**, only: {}}":                                        `1 cloudapi.yaml:7: the user "root" can DELETE`,
		"{whoCan: view taxId, only: {roles: [Biling]}}":                                 `2 :1: there is no role "Biling"; did you mean`,
		"{whoCan: view taxId, only: {users: [billing]}}":                                `2 there is no user "billing"`,
		"{whoCan: view taxd, only: {}}":                                                 `2 :1: there is no field "taxd"`,
		"{whoCan: view taxId}":                                                          "2 does not say who may",
	} {
		stdout, stderr, code := r.run("test", r.write("rules.test.yaml", "rules: ["+text+"]"))
		equal(t, text, fmt.Sprint(code), want[:1])
		contains(t, stdout+stderr, want[2:])
	}
}

func TestARuleDoesNotUseASampleRoleInPlaceOfAFile(t *testing.T) {
	t.Parallel()
	r := newReviewedTenant(t, "", nil)
	r.write("cloudapi.yaml", "clients: [{id: c, secret: s, roles: [Adjuster]}]")
	file := r.write("r.test.yaml", "rules: [{whoCan: permission restunmasktaxid, only: {clients: [c]}}]")
	stdout, _, code := r.run("test", file, "--format", "json")
	equal(t, "the exit code", code, 2)
	var report any
	must(0, json.Unmarshal([]byte(stdout), &report))
	equal(t, "failures", textOf(dig(report, "failures")), "1")
	contains(t, textOf(dig(report, "results.0.failures.0.message")), `the client "c" was not judged`, `"Adjuster"`)
}

func TestTheReportIsStableAndComplete(t *testing.T) {
	t.Parallel()
	r := newReviewedTenant(t, reviewedConfig, map[string]string{"Idle": "permissions: [restunmasktaxid]", "Unauthenticated": getting("/open")})
	for _, format := range []string{"markdown", "csv", "json"} {
		first, stderr, code := r.run("report", "--format", format)
		second, _, _ := r.run("report", "--format", format)
		equal(t, stderr, code, 0)
		equal(t, format, second, first)
	}
	page, _, _ := r.run("report", "--watch", "a1")
	contains(t, strings.ReplaceAll(page, "`", ""), fmt.Sprintf("Billing.role.yaml | %x |", sha256.Sum256([]byte(billingRole))),
		"| client | billing | Billing | every record (service) | serviceuser | 1 | 1 | - |",
		"| role | Idle | - | - | - | 0 | 0 | restunmasktaxid |",
		"| Billing | endpoint | * /invoice/v1/** | Billing.role.yaml:3 |", "| Unauthenticated | endpoint | GET /open |",
		"| user root | ", "configured caller has\n\n- Idle\n",
		"| Boat | a1, owner.dateOfBirth | roles: Billing; clients: billing, mapped; users: root | clients: mapped; users: root |",
		"| sensitive | Boat | secret | clients: mapped; users: root |")
	rows, _, _ := r.run("report", "--format", "csv")
	contains(t, rows, "client,billing,service,Billing,view,Boat.*public,Billing.role.yaml:6,Boat.owner.dateOfBirth Boat.taxId\n")
	_, stderr, code := r.run("report", "--watch", "a1x")
	equal(t, stderr, code, 2)

	writeFile(filepath.Join(r.roles, "Idle.role.yaml"), `accessibleFields: {Payer: {view: "*"}}`)
	page, _, code = r.run("report")
	equal(t, "the exit code", code, 2)
	contains(t, page, "This review is incomplete", "view Payer.*")
}

func TestTheReportCountsASchemaInWhichAFieldIsPublic(t *testing.T) {
	t.Parallel()
	r := newReviewedTenant(t, "", nil)
	other := rig.NewSwagger("/dock/v1").Type("Boat", rig.Object{"secret": rig.Text(nil)}).Element("/boats/{id}", "Boat")
	r.write("definitions/dock.json", string(other.JSON()))
	page, _, _ := r.run("report")
	contains(t, strings.ReplaceAll(page, "`", ""), "| sensitive | Boat | secret | roles: Billing | nobody |")
}

func TestNamesStayTextInAReview(t *testing.T) {
	t.Parallel()
	names := []string{"=1+1", "+1", "-1", "@a", "\tx", "\rx", "a;=1", "a|b`\n# <c>\x1b[2J\n::stop::"}
	var clients []object
	for _, name := range names {
		clients = append(clients, object{"id": name, "secret": "s", "roles": []string{"Billing"}})
	}
	r := newReviewedTenant(t, "clients: "+string(must(json.Marshal(clients))), nil)
	rows, _, _ := r.run("report", "--format", "csv")
	records := must(csv.NewReader(strings.NewReader(rows)).ReadAll())
	equal(t, "rows", len(records), 1+4*(1+len(names)))
	for _, record := range records {
		equal(t, record[1], strings.ContainsAny(record[1][:1], "=+-@\t\r") || strings.Contains(record[1], ";="), false)
	}
	rule := r.write("r.test.yaml", "rules: [{whoCan: view taxId, only: {}}]")
	for _, args := range [][]string{
		{"report"}, {"who-can", "view taxId"}, {"who-can", "view taxId", "--format", "markdown"}, {"test", rule},
		{"test", rule, "--format", "github"}, {"diff", r.roles, r.roles, "--old-config", r.write("old.yaml", "samples: false")},
	} {
		stdout, _, _ := r.run(args...)
		contains(t, stdout, "=1+1")
		lacks(t, stdout, "\x1b", "\r", "\n# <c>", "\n::stop")
	}
	page, _, _ := r.run("report")
	contains(t, page, "| `` \"a\\|b`")
	document, _, _ := r.run("test", rule, "--format", "junit")
	equal(t, "the XML", xml.Unmarshal([]byte(document), new(struct{})), nil)
}

func TestRolesDiffComparesAssignments(t *testing.T) {
	t.Parallel()
	const users = "users: [{username: u, roles: [Idle]}]\n"
	const client = "clients: [{id: c, secretEnv: CLOUDAPI_TEST_UNSET, roles: [Idle]}]\n"
	r := newReviewedTenant(t, "", map[string]string{"Idle": "endpoints: []", "Spare": "endpoints: []"})
	old := r.write("old.yaml", "samples: false\ndefinitions: gone\n"+users+client)
	changed := strings.NewReplacer
	for edit, want := range map[*strings.Replacer]string{
		changed(): "0 No change",
		changed("UNSET, roles: [Idle", "UNSET, roles: [Idle, Billing"):  "1 Gained by client c:\n  + role Billing",
		changed("UNSET, roles: [Idle", "UNSET, roles: [Idle, Spare"):    "1 + role Spare",
		changed("UNSET, roles: [Idle", "UNSET, roles: [Idle, Adjuster"): `2 no file for the role "Adjuster"`,
		changed("UNSET,", "UNSET, allowUserContext: true,"):             "1 + allowUserContext true",
		changed("UNSET,", "UNSET, serviceAccount: u,"):                  "1 + serviceAccount u",
		changed("u,", "u, unrestricted: true,"):                         "1 + unrestricted true",
		changed("u,", "u, permissions: [ignoreacl],"):                   "1 + systemPermission ignoreacl",
		changed("users: [", "users: [{username: new}, "):                "1 + caller new",
		changed(client, ""): "0 Lost by client c",
	} {
		r.write("cloudapi.yaml", "samples: false\n"+edit.Replace(users+client))
		stdout, stderr, code := r.run("diff", r.roles, r.roles, "--old-config", old, "--fail-on-gain")
		equal(t, stdout+stderr, fmt.Sprint(code), want[:1])
		contains(t, stdout, want[2:])
	}
	for _, format := range []string{"text", "markdown", "json"} {
		stdout, _, _ := r.run("diff", r.roles, r.roles, "--format", format)
		contains(t, stdout, "Assignments were not compared")
	}
}

func TestRolesDiffNamesWatchedFieldsFirst(t *testing.T) {
	t.Parallel()
	r := newReviewedTenant(t, "", nil)
	before := folderOf(t, map[string]string{"r": "accessibleFields: {Boat: {view: [id]}}"})
	stdout, _, _ := r.run("diff", before, folderOf(t, map[string]string{"r": `accessibleFields: {Boat: {view: "*"}}`}))
	contains(t, stdout, "opens 17 known fields: Boat.owner (watched), Boat.taxId (watched), Boat.secret (sensitive), Boat.a0,", "and 9 more")
}

func TestEachTokenExpansionEntryIsAUser(t *testing.T) {
	t.Parallel()
	const entries = "tokenExpansion:\n  - {sub: kim, claims: {groups: [gwa.lower.pc.Billing]}}\n  - {sub: lee, claims: {groups: [staff]}}\n"
	r := newReviewedTenant(t, entries, nil)
	equal(t, "who can", r.whoCan("GET /boat/v1/boats/*"), "0 [{Billing} {kim}] []")

	old := r.write("old.yaml", "samples: false\n"+strings.Replace(entries, "gwa.lower.pc.Billing", "staff", 1))
	stdout, _, code := r.run("diff", r.roles, r.roles, "--old-config", old, "--fail-on-gain")
	equal(t, "the exit code of the diff", code, 1)
	contains(t, stdout, "Gained by user kim", "+ role Billing")
	lacks(t, stdout, "lee")

	unknownRole := newReviewedTenant(t, strings.Replace(entries, "staff", "gwa.lower.pc.Nope", 1), nil)
	equal(t, "a role with no file", unknownRole.whoCan("GET /boat/v1/boats/*"), "2 [{Billing} {kim}] [{lee}]")
}
