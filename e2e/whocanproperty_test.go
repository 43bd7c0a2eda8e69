package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// drawCallers adds clients and users that have some of the roles A, B and C, and the role base.
func drawCallers(t *rapid.T) sandboxtest.Option {
	some := func() []string {
		return append(rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"A", "B", "C"}), 0, 3, rapid.ID).Draw(t, "roles"), "base")
	}
	clients := []sandbox.Client{{ID: "own", Secret: "s", Roles: some()}, {ID: "mapped", Secret: "s", Roles: some(), ServiceAccount: "u"}}
	isUnrestricted := oneOf(t, "unrestricted", false, false, false, true)
	users := []sandbox.User{
		{Username: "u", Roles: some(), Unrestricted: isUnrestricted, Permissions: []string{"ignoreacl"}},
		{Username: "v", Roles: some(), Permissions: []string{"ignoreacl"}},
	}
	return func(c *sandbox.Config) {
		c.NoSamples = true
		c.Clients = clients
		c.Users = users
	}
}

// reviewed is a server and a review of the same files.
type reviewed struct {
	review  *tenant.Review
	callers map[string]caller
}

func startReviewed(t *testing.T, run *rapid.T, roles map[string]string, options ...sandboxtest.Option) reviewed {
	folder := folderOf(t, roles)
	var config sandbox.Config
	options = append(options, drawCallers(run), func(c *sandbox.Config) {
		c.RolesDir = folder
		config = *c
	})
	s := start(propertyT{t, run}, options...)
	loaded, _, err := tenant.Load(must(config.Tenant()))
	must(0, err)
	r := reviewed{must(loaded.Review()), map[string]caller{"user u": s.user("u"), "user v": s.user("v")}}
	for _, id := range []string{"own", "mapped"} {
		r.callers["client "+id] = s.bearer(s.Token(sandboxtest.TokenRequest{Client: id}))
	}
	for name := range roles {
		r.callers["role "+name] = s.holding(name, "base")
	}
	return r
}

// agree compares the callers that have a grant for a question with those that the server allows.
func (r reviewed) agree(run *rapid.T, question string, counts func(tenant.Grant) bool, isAllowed func(name string) bool) {
	asked, err := r.review.Ask(question)
	if err != nil {
		run.Fatalf("%s: %v", question, err)
	}
	var listed, allowed []string
	for _, finding := range r.review.WhoCan(asked) {
		equal(run, "doubts", len(finding.Doubts), 0)
		if slices.ContainsFunc(finding.Grants, counts) {
			listed = append(listed, finding.Kind+" "+finding.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.callers)) {
		if isAllowed(name) {
			allowed = append(allowed, name)
		}
	}
	slices.Sort(listed)
	equal(run, "who can "+question, listed, allowed)
}

func anyGrant(tenant.Grant) bool { return true }

// drawPotPattern returns a pattern near the paths of the pot API. Its only ids are p1 and p2.
func drawPotPattern(t *rapid.T) string {
	segments := []string{"/pot/v1"}
	for _, choices := range [][]string{{"pots", "*"}, {"p1", "p2", "*"}, {"lids", "*"}, {"p1", "*"}}[:oneOf(t, "length", 1, 2, 3, 4)] {
		segments = append(segments, oneOf(t, "segment", choices...))
	}
	if oneOf(t, "open", false, false, true) {
		segments[len(segments)-1] = "**"
	}
	return strings.Join(segments, "/")
}

func matchesPattern(pattern, called string) bool {
	if above, isOpen := strings.CutSuffix(pattern, "/**"); isOpen {
		return path.Dir(called) != "/" && (matchesPattern(above, path.Dir(called)) || matchesPattern(pattern, path.Dir(called)))
	}
	return must(path.Match(pattern, called))
}

func TestWhoCanListsExactlyTheCallersThatMayMakeACall(t *testing.T) {
	t.Parallel()
	api := definitionsOf(potAPI(potWith(`"n":` + plainText)))
	paths := []string{"/pot/v1/pots"}
	for _, id := range []string{"p1", "p2", "other"} {
		pot := "/pot/v1/pots/" + id
		paths = append(paths, pot, pot+"/lids", pot+"/lids/p1", pot+"/lids/other")
	}
	methods := []string{"GET", "POST", "PATCH", "DELETE"}
	rapid.Check(t, func(run *rapid.T) {
		roles := map[string]string{"base": "endpoints: []"}
		for _, name := range []string{"A", "B", "C"} {
			roles[name] = "endpoints:\n"
			for range oneOf(run, "entries", 1, 2, 3) {
				method := oneOf(run, "method", "GET", "POST", "PATCH", "DELETE", "*")
				roles[name] += fmt.Sprintf("- {endpoint: %q, methods: %q}\n", drawPotPattern(run), method)
			}
		}
		r := startReviewed(t, run, roles, api)
		allowed := map[string][]string{}
		for name, who := range r.callers {
			for _, method := range methods {
				for _, called := range paths {
					if status := who.do(method + " /rest" + called).status; status != 403 && status != 405 {
						allowed[name] = append(allowed[name], method+" "+called)
					}
				}
			}
		}
		for range 30 {
			method := oneOf(run, "asked method", "GET", "POST", "PATCH", "DELETE", "*")
			pattern := drawPotPattern(run)
			r.agree(run, method+" "+pattern, anyGrant, func(name string) bool {
				return slices.ContainsFunc(allowed[name], func(call string) bool {
					used, called, _ := strings.Cut(call, " ")
					return (method == "*" || method == used) && matchesPattern(pattern, called)
				})
			})
		}
	})
}

// drawLeveled draws a property. leaves gets the dotted path of each text in it.
func drawLeveled(t *rapid.T, dotted string, leaves *[]string) object {
	schema := object{"type": "string"}
	if strings.Count(dotted, ".") < 2 && !strings.HasSuffix(dotted, "taxId") && oneOf(t, "nested", false, true) {
		members := object{"b": drawLeveled(t, dotted+".b", leaves), "taxId": drawLeveled(t, dotted+".taxId", leaves)}
		schema = object{"type": "object", "properties": members}
	} else {
		*leaves = append(*leaves, dotted)
	}
	if level := oneOf(t, "level", "", "", "internal", "sensitive"); level != "" {
		schema["x-gw-securityLevel"] = level
	}
	if keyword := oneOf(t, "keyword", "", "", "", "", "", "readOnly", "writeOnly"); keyword != "" {
		schema[keyword] = true
	}
	return schema
}

const wholeTaxID = "900-11-6789"

// withLeaves returns attributes that have a value at each dotted path.
func withLeaves(leaves ...string) string {
	attributes := object{}
	for _, leaf := range leaves {
		holder := attributes
		names := strings.Split(leaf, ".")
		for _, name := range names[:len(names)-1] {
			if holder[name] == nil {
				holder[name] = object{}
			}
			holder = holder[name].(object)
		}
		holder[names[len(names)-1]] = wholeTaxID
	}
	return string(must(json.Marshal(attributes)))
}

func TestWhoCanListsExactlyTheCallersThatSeeOrSetAField(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(run *rapid.T) {
		var leaves []string
		properties := `"marked":` + sensitiveText
		for _, name := range []string{"a", "b", "taxId"} {
			properties += fmt.Sprintf(",%q:%s", name, must(json.Marshal(drawLeveled(run, name, &leaves))))
		}
		items := rapid.SampledFrom([]string{"a", "b", "taxId", "*", "*public", "*public", "*internal", "*sensitive"})
		roles := map[string]string{"base": `endpoints: [{endpoint: /pot/v1/**, methods: "*"}]`}
		for _, name := range []string{"A", "B", "C"} {
			rights := object{"view": rapid.SliceOfN(items, 0, 2).Draw(run, "view"), "edit": rapid.SliceOfN(items, 0, 2).Draw(run, "edit")}
			roles[name] = string(must(json.Marshal(object{
				"accessibleFields": object{oneOf(run, "type", "Pot", "Pot", "*", "Lid"): rights},
				"permissions":      oneOf(run, "permissions", []string{}, []string{"restunmasktaxid"}),
			})))
		}
		r := startReviewed(t, run, roles, definitionsOf(potAPI(potWith(properties))), potData(withLeaves(leaves...)))
		stored := map[string]*reply{}
		for name, who := range r.callers {
			stored[name] = who.do("GET " + pots + "/p1?fields=*all").is("200")
		}
		for _, leaf := range leaves {
			isLeaf := func(grant tenant.Grant) bool { return grant.Field.TypeName == "Pot" && grant.Field.Path == leaf }
			isWhole := func(grant tenant.Grant) bool { return isLeaf(grant) && !grant.Masked }
			byName := "view " + leaf[strings.LastIndex(leaf, ".")+1:]
			r.agree(run, byName, isLeaf, func(name string) bool { return dig(stored[name].parsed, "data.attributes."+leaf) != nil })
			r.agree(run, "view Pot."+leaf, isWhole, func(name string) bool { return stored[name].attr(leaf) == wholeTaxID })
			r.agree(run, "edit Pot."+leaf, isLeaf, func(name string) bool {
				return r.callers[name].do("POST "+pots, withLeaves(leaf)).status == 201
			})
		}
	})
}
