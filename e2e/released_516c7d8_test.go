package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// These files open in release 516c7d8. They are never edited: if a test of them fails, fix the code.
const (
	filesOf516c7d8 = "testdata/release-516c7d8/"
	// initOf516c7d8 has what `cloudapi init` wrote.
	initOf516c7d8 = filesOf516c7d8 + "init/"
	// newKeysOf516c7d8 uses the keys that the release added to the config and data formats.
	newKeysOf516c7d8 = filesOf516c7d8 + "new-keys/"

	boats = "/rest/boat/v1/boats"
)

func configIn(folder string) sandbox.Config {
	config := must(sandbox.LoadConfig(folder + "cloudapi.yaml"))
	config.Definitions = must(config.LoadDefinitions()) // start checks replies against these
	return config
}

// hasEveryValue checks that got has each value of want in the same place. An object may have more keys, which a later release may add.
func hasEveryValue(t *testing.T, path string, got, want any) {
	t.Helper()
	switch want := want.(type) {
	case object:
		members, isObject := got.(object)
		equal(t, path+" is an object", isObject, true)
		for key, value := range want {
			hasEveryValue(t, path+"."+key, members[key], value)
		}
	case []any:
		items, _ := got.([]any)
		equal(t, "the length of "+path, len(items), len(want))
		for i := range min(len(items), len(want)) {
			hasEveryValue(t, fmt.Sprint(path, ".", i), items[i], want[i])
		}
	default:
		equal(t, path, got, want)
	}
}

// The release wrote generated.json with `data generate --count 1`, and exported.json and exported.yaml with `data export` after some calls.
// The folder loaded has what it exported right after it loaded a file, without the times that came from its clock.
func TestEveryValueInTheDataFilesOf516c7d8IsStored(t *testing.T) {
	t.Parallel()
	for _, test := range []struct{ config, data, stored string }{
		{initOf516c7d8, "init/data.yaml", "loaded/init.json"},
		{newKeysOf516c7d8, "new-keys/data.yaml", "loaded/new-keys.json"},
		{newKeysOf516c7d8, "generated.json", "loaded/generated.json"},
		{newKeysOf516c7d8, "exported.json", "exported.json"},
		{newKeysOf516c7d8, "exported.yaml", "exported.json"},
	} {
		t.Run(test.data, func(t *testing.T) {
			config := configIn(test.config)
			config.DataFile = filesOf516c7d8 + test.data
			s := start(t, sandboxtest.WithConfig(config))
			lacks(t, warningsOf(s), filepath.Base(test.data))
			var got, want object
			must(0, json.Unmarshal([]byte(s.Export()), &got))
			must(0, json.Unmarshal(must(os.ReadFile(filesOf516c7d8+test.stored)), &want))
			hasEveryValue(t, "export", got, want)
		})
	}
}

func warningsOf(s *server) string {
	lines := slices.Collect(strings.Lines(s.log.String()))
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(line, `"level":"INFO"`) }), "")
}

// Comparing exports would miss a key that the loader and the export both misread in the same way.
func TestTheStateInAnExportOf516c7d8HasItsEffect(t *testing.T) {
	t.Parallel()
	const (
		claim       = claimsPath + "/cc:1"
		firstDraft  = claimsPath + "/cc:ff4efe4f-e93b-42b0-ab79-45bae493be1a"
		secondDraft = claimsPath + "/cc:9c5d9a02-3a60-4777-bda4-d3b5b680c87e"
		approval    = "/rest/common/v1/activities/cc:53240be5-5385-45f1-b28a-97cf8e44d0a9"
	)
	config := configIn(newKeysOf516c7d8)
	config.DataFile = filesOf516c7d8 + "exported.json"
	s := start(t, sandboxtest.WithConfig(config))
	admin, kim := s.user("admin"), s.user("kim")

	// counters and transactionIds
	admin.do("POST "+claimsPath, lossOn("P-1")).is("201").has("claimNumber", "999-99-000043")
	boat := boats + "/" + admin.do("POST "+boats, `{"name":"Auk"}`).is("201").has("hullNumber", "H-9").attr("id")
	admin.do("POST " + boat + "/launch").is("200")
	admin.do("POST "+boat+"/haul-out").is("200").has("mooring_Ext", "Yard 4")
	for _, id := range []string{"once 100%", "paid", "used"} {
		admin.with("GW-DBTransaction-ID", id).do("PATCH "+claim, `{}`).is("400 already_executed")
	}

	// policyId, awaitsAssignment and contentsType
	admin.do("GET "+firstDraft+"/policy").has("policyType.code", "Homeowners")
	admin.do("GET "+secondDraft+"/policy").has("policyType.code", "PersonalAuto")
	admin.do("GET "+firstDraft).has("assignmentStatus.code", "unassigned")
	admin.do("GET /rest/common/v1/documents/cc:2/content").has("contents", "AQI=", "responseMimeType", "image/png")

	// amount and laterAmount have used 2000 of kim's limit of 2500.
	kim.do("POST "+claim+"/check-sets", payment("500.00")).is("201").has("approvalStatus.code", "approved")
	kim.do("POST "+claim+"/check-sets", payment("0.01")).is("201").has("approvalStatus.code", "unapproved")
	// checkSetId leads to a payment with totalUnknown, which no limit covers.
	admin.do("GET "+approval).has("activityPattern", "approve_payment")
	admin.do("POST " + approval + "/approve").is("403 authority_exceeded")
}

func TestEveryNewConfigKeyOf516c7d8HasItsEffect(t *testing.T) {
	t.Parallel()
	config := configIn(newKeysOf516c7d8)
	equal(t, "maxStoredBytes", config.MaxStoredBytes, 64_000_000)
	s := start(t, sandboxtest.WithConfig(config))

	t.Run("effects", func(t *testing.T) {
		s.SetClock(time.Date(2030, time.May, 6, 12, 0, 0, 0, time.UTC))
		kim := s.in(t).user("kim")
		boat := boats + "/" + kim.do("POST "+boats, `{"name":"Auk"}`).is("201").
			has("hullNumber", "H-8", "state", "moored", "registeredOn", "2030-05-06").attr("id")
		kim.do("POST " + boat + "/haul-out").is("400 bad_input").says("state")
		kim.do("POST "+boat+"/launch").is("200").has("state", "afloat")
		kim.do("POST " + boat + "/launch").is("400 bad_input").says("state")
		kim.do("POST "+boat+"/haul-out").is("200").has("state", "ashore", "mooring_Ext", "Yard 3")
		kim.do("POST "+boat+"/launch").is("200").has("state", "afloat", "mooring_Ext", "")
	})

	t.Run("refuse", func(t *testing.T) {
		s := s.in(t)
		s.user("kim").do("POST "+boats, `{"name":"A name of more than twenty characters"}`).is("400 strict").says("constraint")
		s.user("lee").do("GET " + claimsPath).is("403 strict").says("short_pattern")
		s.user("dale").do("GET " + claimsPath + "/cc:1/documents").is("404 strict").says("external_child")
		s.user("kim").do("GET /claims").is("200") // short_path is not in the list

		refusingAll := start(t, sandboxtest.WithConfig(must(sandbox.LoadConfig(newKeysOf516c7d8+"refuse-all.yaml"))))
		refusingAll.user("ann").do("GET /claims").is("404 strict")
	})

	t.Run("unrestricted", func(t *testing.T) {
		s := s.in(t)
		s.basic("admin", secret).do("GET "+boats+"/boat:1").is("200").has("surveyorRemark", "Sound")
		s.user("lee").do("GET " + boats + "/boat:1").is("403 endpoint_not_allowed")
	})

	t.Run("email and postLogoutRedirectUris", func(t *testing.T) {
		s := s.in(t)
		spa := []string{"client_id", "spa", "redirect_uri", "http://127.0.0.1:3000/callback"}
		for _, user := range []string{"kim", "dale"} {
			code := s.signIn(user, slices.Concat(spa, []string{"scope", "openid email"})...).is("303").sentBack("code")
			idToken := s.exchange(code, spa...).is("200").text("id_token")
			equal(t, "the email", textOf(tokenPart(idToken, 1)["email"]), user+"@example.com")
		}
		const uri = "http://127.0.0.1:3000/goodbye"
		equal(t, "Location", s.logout("client_id", "spa", "post_logout_redirect_uri", uri).is("302").header.Get("Location"), uri)
	})
}

func TestTheInitConfigOf516c7d8OpensWhole(t *testing.T) {
	t.Parallel()
	config := configIn(initOf516c7d8)
	equal(t, "app, samples, strict, roles and data",
		[]any{config.App, config.NoSamples, config.Strict, filepath.ToSlash(config.RolesDir), filepath.ToSlash(config.DataFile)},
		[]any{"pc", false, false, initOf516c7d8 + "roles", initOf516c7d8 + "data.yaml"})
	s := start(t, sandboxtest.WithConfig(config))
	equal(t, "the warnings", warningsOf(s), "")
	claim := s.service("my_service").do("GET /claims/cc:101")
	equal(t, "my_service's fields", claim.keys("data.attributes"), []string{"claimNumber", "id", "state"})
}

func TestEveryRoleTestOf516c7d8Runs(t *testing.T) {
	t.Parallel()
	passesRoleTests(t, configIn(initOf516c7d8), initOf516c7d8+"tests/my_service.test.yaml", map[string]int{
		"my service reads claims, and changes none": 8,
	})
	passesRoleTests(t, configIn(newKeysOf516c7d8), newKeysOf516c7d8+"tests/new-keys.test.yaml", map[string]int{
		"an unrestricted user": 3, "a short pattern": 2, "an external user": 3,
	})
}

func TestEveryEntryInTheRoleFilesOf516c7d8IsLoaded(t *testing.T) {
	t.Parallel()
	for folder, count := range map[string]int{initOf516c7d8 + "roles": 13, newKeysOf516c7d8 + "roles": 3} {
		roles, _, err := role.Load(os.DirFS(folder), folder, api.Catalogue())
		must(0, err)
		names := slices.Collect(roles.Names())
		equal(t, "the roles in "+folder, len(names), count)
		for _, name := range names {
			var loaded []string
			for _, entry := range roles.Get(name).Entries {
				loaded = append(loaded, fmt.Sprint(entry.Endpoint, " ", entry.Methods))
			}
			for _, grant := range roles.Get(name).Grants {
				loaded = append(loaded, fmt.Sprint(grant.Right, " ", grant.Type, " ", grant.Item))
			}
			slices.Sort(loaded)
			equal(t, name, loaded, entriesInRoleFile(filepath.Join(folder, name+".role.yaml")))
		}
	}
}

// entriesInRoleFile reads a role file without the server's loader.
func entriesInRoleFile(path string) (entries []string) {
	var file object
	must(0, yaml.Unmarshal(must(os.ReadFile(path)), &file))
	listOf := func(value any) []any {
		if list, isList := value.([]any); isList || value == nil {
			return list
		}
		return []any{value}
	}
	for _, entry := range listOf(file["endpoints"]) {
		entries = append(entries, fmt.Sprint(dig(entry, "endpoint"), " ", listOf(dig(entry, "methods"))))
	}
	types, _ := file["accessibleFields"].(object)
	for name, rights := range types {
		for right, items := range rights.(object) {
			for _, item := range listOf(items) {
				entries = append(entries, fmt.Sprint(right, " ", name, " ", item))
			}
		}
	}
	for _, permission := range listOf(file["permissions"]) {
		entries = append(entries, fmt.Sprint(role.Permission, "  ", permission))
	}
	slices.Sort(entries)
	return entries
}
