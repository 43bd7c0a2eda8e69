package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/internal/propertytest"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// The naive model on loaded routes. A Wide has 80 fields, and is under a claim; a Job has a policy; a Shed has neither.

const wideAPI = "/wide/v1"

var watchedFields = []string{"f00", "f62", "f63", "f64", "f65", "f79"}

func drawWideAPI(t *rapid.T) (levels map[string]string, definition []byte) {
	levels = map[string]string{"id": "public"}
	properties := object{}
	for i := range 80 {
		properties[fmt.Sprintf("f%02d", i)] = rig.Text(nil)
	}
	for _, name := range watchedFields {
		levels[name] = pick(t, "public", "internal", "sensitive", "special")
		properties[name] = rig.Text(object{"securityLevel": levels[name], "filterable": true})
	}
	return levels, rig.NewSwagger(wideAPI).Type("Wide", properties).Type("Job", object{"policy": rig.Reference("Policy")}).Type("Shed", object{}).
		Collection("/claims/{c}/wides", "Wide", "get", "post").Collection("/wides", "Wide", "get").Element("/wides/{w}", "Wide").
		Action("/wides/{w}/poke", "Wide").Action("/wides/{w}/prod", "Wide").Element("/wides/{w}/lid", "Shed").
		Collection("/jobs", "Job", "get", "post").Collection("/sheds", "Shed", "get", "post").JSON()
}

// probe is one call, with the model's prediction of whether the call returns its value or has its effect.
type probe struct {
	call, attributes string
	// shows, if given, is a text that the response contains if the caller has access.
	shows string
	able  bool
}

func (p probe) succeeded(r *reply) bool {
	isCarriedOut := r.status < 300 || strings.HasSuffix(p.call, "/prod") // which always fails its effect's requirement
	return isCarriedOut && strings.Contains(r.body, p.shows)
}

func wideEffects() sandboxtest.Option {
	return sandboxtest.WithEffects(
		sandbox.Effect{Call: "POST " + wideAPI + "/wides/*/poke", Set: object{"f64": "set by an effect"}},
		sandbox.Effect{Call: "POST " + wideAPI + "/wides/*/prod", Require: object{"f65": "never"}},
	)
}

func (c modelCaller) probesOfLoaded(data modelData, levels map[string]string) (probes []probe) {
	add := func(call, attributes, shows string, able bool) {
		method, path, _ := strings.Cut(call, " ")
		path, _, _ = strings.Cut(wideAPI+path, "?")
		writes := method != "GET"
		able = able && c.mayCallFull(method, path) && (!writes || c.strategy != "gwabuid")
		probes = append(probes, probe{strings.Replace(call, " ", " /rest"+wideAPI, 1), attributes, shows, able})
	}
	may := func(name string, list func(modelRole) []string) bool {
		return c.everyParty(func(r modelRole) bool {
			return slices.ContainsFunc(list(r), func(entry string) bool { return entry == "*" || entry == name || entry == "*"+levels[name] })
		})
	}
	view, edit := func(r modelRole) []string { return r.view }, func(r modelRole) []string { return r.edit }
	for _, claim := range data.claims {
		accessible, wide := c.canAccess(claim), "/wides/w"+claim.id
		add("GET /wides", "", `"w`+claim.id+`"`, accessible && may("id", view))
		add("GET /claims/"+claim.id+"/wides", "", `"count":1`, accessible)
		add("POST "+wide+"/poke", "", "", accessible)
		add("POST "+wide+"/poke", "", "set by an effect", accessible && may("f64", view))
		add("PATCH "+wide+"/lid", "{}", "", accessible)
		add("DELETE "+wide, "", "", accessible)
		add("POST "+wide+"/prod", "", "current f65", accessible)
		add("POST "+wide+"/prod", "", "f65"+claim.id, accessible && may("f65", view))
		for _, name := range watchedFields {
			value := name + claim.id
			add("GET "+wide, "", value, accessible && may(name, view))
			add("GET /wides?filter="+name+":eq:"+value, "", `"count":1`, accessible && may(name, view))
			add("PATCH "+wide, `{"`+name+`":null}`, "", accessible && may(name, edit))
			add("POST /claims/"+claim.id+"/wides", `{"`+name+`":"x"}`, "", accessible && may(name, edit))
		}
	}
	for _, p := range data.policies {
		add("GET /jobs", "", `"j`+p.number+`"`, c.canAccessPolicy(p))
		add("POST /jobs", `{"policy":{"id":"`+p.number+`"}}`, "", c.canAccessPolicy(p))
	}
	add("GET /sheds", "", `"count":1`, c.isInternal())
	add("POST /sheds", "{}", "", c.isInternal())
	return probes
}

func withLoadedRecords(file string, data modelData) string {
	records := []object{{"path": wideAPI + "/sheds", "attributes": object{}}}
	for _, claim := range data.claims {
		attributes := object{"id": "w" + claim.id}
		for _, name := range watchedFields {
			attributes[name] = name + claim.id
		}
		records = append(records, object{"path": wideAPI + "/claims/" + claim.id + "/wides", "attributes": attributes})
	}
	for _, p := range data.policies {
		records = append(records, object{"path": wideAPI + "/jobs", "attributes": object{"id": "j" + p.number, "policy": p.number}})
	}
	return strings.Replace(file, `"records":[`, `"records":`+strings.TrimSuffix(asJSON(records), "]")+",", 1)
}

func TestLoadedRoutesAgreeWithTheNaiveModel(t *testing.T) {
	t.Parallel()
	outcomes := map[bool]int{}
	rapid.Check(t, func(run *rapid.T) {
		levels, definition := drawWideAPI(run)
		roles, files := map[string]modelRole{}, map[string]string{}
		for _, name := range []string{"A", "B"} {
			fields := append([]string{"*", "*public", "*internal", "*sensitive", "id"}, watchedFields...)
			role := modelRole{view: some(run, 0, fields...), edit: some(run, 0, fields...)}
			for _, pattern := range some(run, 1, "/**", "/wide/v1/**", "/wide/v1/*", "/wide/v1/wides/*", "/wide/v1/wides/wc0/**", "/*/*/*/*/*", "/wides/*") {
				role.entries = append(role.entries, modelEntry{pattern, some(run, 1, "*", "GET", "PATCH", "POST")})
			}
			roles[name] = role
			files[name] = asJSON(object{"endpoints": role.entries, "accessibleFields": object{
				"Wide": object{"view": role.view, "edit": role.edit}, "Job": object{"view": "*", "edit": "*"},
			}})
		}
		data, file := drawData(run)
		s := start(propertyTB{t, run}, definitionsOf(definition), withRoles(files), sandboxtest.WithData(withLoadedRecords(file, data)),
			wideEffects(),
			func(c *sandbox.Config) {
				c.Users = []sandbox.User{{Username: "u0", Roles: []string{"B"}}, {Username: "u1"}}
			})

		strategy, ids := drawStrategy(run)
		user := object{"sub": "u0", "scp": "pc_" + strategy, "pc_" + strategy: ids, "groups": "gwa.lower.pc.B"}
		service := s.claiming(object{"scp": "pc.service pc.allowusercontext scp.pc.A"})
		which := rapid.IntRange(0, 2).Draw(run, "caller")
		from := []caller{service, s.claiming(user), service.onBehalfOf(asJSON(user))}[which].with("GW-DoNotCommit", "true")
		model := []modelCaller{
			{[][]modelRole{{roles["A"]}}, "service", nil}, {[][]modelRole{{roles["B"]}}, strategy, ids},
			{[][]modelRole{{roles["A"]}, {roles["B"]}}, strategy, ids},
		}[which]
		for _, p := range model.probesOfLoaded(data, levels) {
			r := from.do(p.call, p.attributes)
			equal(run, p.call+" "+p.attributes+": "+r.body, p.succeeded(r), p.able)
			outcomes[p.able]++
		}
	})
	if propertytest.IsFullRun() {
		equal(t, "both outcomes are common", outcomes[true] > outcomes[false]/20, true)
	}
}
