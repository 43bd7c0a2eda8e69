package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
)

func folderOf(t testing.TB, roles map[string]string) string {
	folder := t.TempDir()
	for name, text := range roles {
		writeFile(filepath.Join(folder, name+".role.yaml"), text)
	}
	return folder
}

// changesOf formats each change as "holder way kind what".
func changesOf(t *testing.T, config sandbox.Config, before, after map[string]string) (changes []string) {
	t.Helper()
	for _, c := range must(sandbox.DiffRoles(config, folderOf(t, before), folderOf(t, after), config.Clients != nil)).Changes {
		changes = append(changes, strings.Join([]string{c.Role + c.Client + c.User, c.Change, c.Kind, c.What}, " "))
	}
	return changes
}

func getting(patterns ...string) string {
	return "endpoints:\n- {methods: [GET], endpoint: '" + strings.Join(patterns, "'}\n- {methods: [GET], endpoint: '") + "'}\n"
}

func viewing(types string) string {
	return "accessibleFields: {" + strings.ReplaceAll(types, "=", ": {view: ") + "}}"
}

func TestRolesDiffReportsMeaningAndNotText(t *testing.T) {
	t.Parallel()
	for _, row := range [][]string{
		{"endpoints: [{endpoint: /a, methods: [GET, POST]}]", "endpoints: [{endpoint: /a/, methods: post}, {endpoint: /a, methods: [get, HEAD]}]"},
		{getting("/claims/*"), getting("/claim/v1/claims/*")},
		{getting("/a/**"), getting("/a/*", "/a/*/**", "/a/b/c")},
		{getting("/a"), getting("/a", "/apis", "no/slash")},
		{viewing(`Claim="*"`), viewing(`Claim=["*", id, "*internal", later_Ext]`)},
		{viewing(`Claim="*public"`), viewing(`Claim=["*public", id]`)},
		{getting("/a/*"), getting("/a/**", "/a/b/c"), "r gained endpoint GET /a/**"},
		{getting("/claims/cc:101"), getting("/claim/v1/claims/*"), "r gained endpoint GET /claim/v1/claims/*"},
		{getting("/claims/**"), getting("/claim/v1/claims/**"), "r gained endpoint GET /claim/v1/claims/**", "r lost endpoint GET /claims/**"},
		{viewing(`Claim=id`), viewing(`Claim=[state, later_Ext]`), "r gained view Claim.later_Ext", "r gained view Claim.state", "r lost view Claim.id"},
		{viewing(`Claim=faultRating`), viewing(`Claim="*internal"`), "r gained view Claim.*internal"},
		{viewing(`Claim=["*public", "*sensitive"]`), viewing(`Claim="*"`), "r gained view Claim.*", "r gained view Claim.faultRating"},
		{"", "accessibleFields: {Job: {edit: '*'}}\npermissions: [restother]", "r gained edit Job.*", "r gained permission restother"},
	} {
		equal(t, row[1], strings.Join(changesOf(t, sandbox.Config{}, map[string]string{"r": row[0]}, map[string]string{"r": row[1]}), "; "), strings.Join(row[2:], "; "))
	}
	equal(t, "a protected value within a field", changesOf(t, sandbox.Config{Definitions: swagger()},
		map[string]string{"r": viewing(`HangarKite="*public"`)}, map[string]string{"r": viewing(`HangarKite=["*public", tag, tail]`)}),
		[]string{"r gained view HangarKite.tail"})
	contains(t, strings.Join(changesOf(t, sandbox.Config{}, map[string]string{"Vendor": ""}, nil), ";"), "Vendor gained endpoint GET /claim/v1/claims/*")
}

func TestRolesDiffAddsUpACallersRoles(t *testing.T) {
	t.Parallel()
	config := sandbox.Config{
		NoSamples: true,
		Clients:   []sandbox.Client{{ID: "has", Roles: []string{"a", "b"}}, {ID: "lacks", Roles: []string{"b"}}, {ID: "mapped", ServiceAccount: "kim"}},
		Users:     []sandbox.User{{Username: "kim", Roles: []string{"b"}}},
	}
	equal(t, "the changes", changesOf(t, config, map[string]string{"a": getting("/x/*")}, map[string]string{"a": getting("/x/*"), "b": getting("/x/y")}),
		[]string{"b gained endpoint GET /x/y", "lacks gained endpoint GET /x/y", "mapped gained endpoint GET /x/y", "kim gained endpoint GET /x/y"})
}

func TestRolesDiffSumsUpAndKeepsNamesText(t *testing.T) {
	t.Parallel()
	files := fstest.MapFS{}
	for name, text := range rig.LargeTenant(10) {
		files[name] = &fstest.MapFile{Data: text}
	}
	config := sandbox.Config{Definitions: must(sandbox.LoadDefinitions(files, sandbox.DefinitionOptions{}))}
	after := folderOf(t, map[string]string{"a": getting("/a`\n\n# [b](c)"), "wide": getting("/**") + viewing(`"*"="*"`)})
	report := must(sandbox.DiffRoles(config, folderOf(t, nil), after, false))
	text := report.Text()
	equal(t, text+"lines", strings.Count(text, "\n"), 10)
	equal(t, "the widest first", strings.HasPrefix(text, "Gained by role wide:"), true)
	contains(t, text, "known operations under /: api0 (52), api1 (52)")
	contains(t, report.Markdown(), "- `` \"GET /a`\\n# [b](c)\" ``")
}

func TestRolesDiffRefusesWhatWouldTakeTooLong(t *testing.T) {
	t.Parallel()
	var long, open []string
	for i := range 400 {
		long = append(long, strings.Repeat("/*", 1000+i%7)+fmt.Sprint("/a", i))
		open = append(open, fmt.Sprint("/b", i, "/**"))
	}
	_, err := sandbox.DiffRoles(sandbox.Config{}, folderOf(t, map[string]string{"r": getting(long...)}), folderOf(t, map[string]string{"r": getting(open...)}), false)
	contains(t, fmt.Sprint(err), "role r are too many or too long to compare")
	_, err = sandbox.DiffRoles(sandbox.Config{}, filepath.Join(t.TempDir(), "none"), t.TempDir(), false)
	contains(t, fmt.Sprint(err), "none: ")
}

// bruteForce has every path over a few segments, and knows the routes among them by a plain scan.
type bruteForce struct {
	config   sandbox.Config
	alphabet []string
	paths    [][][]string
}

// pathForms returns the ways to write a call: a known route's, with its ids, or else the path alone. An open route has none.
func (b *bruteForce) pathForms(path []string) [][]string {
	best, bestRank := [][]string{path}, ""
	for _, endpoint := range b.config.Definitions.Catalogue().Endpoints {
		templates := append([]string{endpoint.Path}, endpoint.Aliases...)
		for which, template := range templates {
			rank, ids := fmt.Sprint(2-which), []string{} // the full path wins, and then the earlier literal
			for i, part := range strings.Split(template, "/")[1:] {
				switch {
				case strings.Count(template, "/") != len(path):
					rank = ""
				case part[0] == '{' && rank != "":
					rank, ids = rank+"0", append(ids, path[i])
				case part == path[i] && rank != "":
					rank += "1"
				default:
					rank = ""
				}
			}
			if rank > bestRank {
				best, bestRank = nil, rank
				for _, form := range templates {
					if !endpoint.Open {
						best = append(best, filledIn(form, ids))
					}
				}
			}
		}
	}
	return best
}

func filledIn(template string, ids []string) (path []string) {
	for _, part := range strings.Split(template, "/")[1:] {
		if part[0] == '{' {
			part, ids = ids[0], ids[1:]
		}
		path = append(path, part)
	}
	return path
}

func (b *bruteForce) fill(prefix []string) {
	for _, segment := range append(b.alphabet, "other") {
		path := append(slices.Clone(prefix), segment)
		b.paths = append(b.paths, b.pathForms(path))
		if len(path) < 5 {
			b.fill(path)
		}
	}
}

func anyMatches(patterns [][]string, pathForms [][]string) bool {
	return slices.ContainsFunc(patterns, func(pattern []string) bool {
		return slices.ContainsFunc(pathForms, func(path []string) bool { return matches(pattern, path) })
	})
}

func (b *bruteForce) drawPatterns(t *rapid.T, starts []string) (patterns []string) {
	for range rapid.IntRange(0, 3).Draw(t, "entries") {
		pattern := pick(t, starts...)
		for range rapid.IntRange(0, 4-strings.Count(pattern, "/")).Draw(t, "segments") {
			pattern += "/" + pick(t, append([]string{"*", "*", "*"}, b.alphabet...)...)
		}
		if pattern == "" || rapid.IntRange(0, 2).Draw(t, "open") == 0 {
			pattern += "/**"
		}
		patterns = append(patterns, pattern)
	}
	return patterns
}

func TestRolesDiffAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	overlapping := rig.NewSwagger("/a/v1").Type("T", object{}).Collection("/t", "T", "get").Element("/t/{id}", "T").Element("/t/s", "T").
		Element("/{id}/s", "T").Element("/t/{id}/t", "T").JSON()
	config := sandbox.Config{NoSamples: true, Clients: []sandbox.Client{{ID: "both", Roles: []string{"A", "B"}}}}
	config.Definitions = must(sandbox.LoadDefinitions(fstest.MapFS{"a": {Data: overlapping}}, sandbox.DefinitionOptions{}))
	for starts, alphabet := range map[string][]string{
		",/claims,/claim/v1,/claim/v1/claims": {"claim", "v1", "claims", "notes", "x"}, ",/a/v1,/a/v1/t": {"a", "v1", "t", "s"},
	} {
		b := &bruteForce{config: config, alphabet: alphabet}
		b.fill(nil)
		folder := t.TempDir()
		rapid.Check(t, func(run *rapid.T) {
			sides := [2]map[string][][]string{{}, {}}
			common := b.drawPatterns(run, strings.Split(starts, ","))
			for i, side := range sides {
				for _, name := range []string{"A", "B"} {
					patterns := append(b.drawPatterns(run, strings.Split(starts, ",")), "/never")
					if name == "A" {
						patterns = append(patterns, common...)
					}
					must(0, os.MkdirAll(filepath.Join(folder, fmt.Sprint(i)), 0o755))
					writeFile(filepath.Join(folder, fmt.Sprint(i), name+".role.yaml"), getting(patterns...))
					for _, pattern := range patterns {
						side[name] = append(side[name], strings.Split(pattern, "/")[1:])
					}
				}
				side["both"] = slices.Concat(side["A"], side["B"])
			}
			reported := map[string][][]string{}
			for _, c := range must(sandbox.DiffRoles(config, folder+"/0", folder+"/1", true)).Changes {
				holder, having := c.Role+c.Client, map[string]int{"lost": 0, "gained": 1}[c.Change]
				pattern, example := strings.Split(c.What, "/")[1:], b.pathForms(strings.Split(c.Example, "/")[1:])
				reported[fmt.Sprint(holder, having)] = append(reported[fmt.Sprint(holder, having)], pattern)
				if !anyMatches([][]string{pattern}, example) || !anyMatches(sides[having][holder], example) || anyMatches(sides[1-having][holder], example) {
					run.Fatalf("%+v is not true", c)
				}
			}
			for _, holder := range []string{"A", "both"} {
				for _, path := range b.paths {
					before, after := anyMatches(sides[0][holder], path), anyMatches(sides[1][holder], path)
					if before != after && !anyMatches(reported[holder+map[bool]string{false: "0", true: "1"}[after]], path) {
						run.Fatalf("%s: the change of %v is missed: %v", holder, path, sides)
					}
				}
			}
		})
	}
}

func TestAnIDThatIsAnotherRoutesNameOpensThatRouteAlone(t *testing.T) {
	t.Parallel()
	definition := rig.NewSwagger("/a/v1").Type("T", object{}).Element("/t/{id}", "T").Element("/t/s", "T").JSON()
	config := sandbox.Config{Definitions: must(sandbox.LoadDefinitions(fstest.MapFS{"a": {Data: definition}}, sandbox.DefinitionOptions{}))}
	report := must(sandbox.DiffRoles(config, t.TempDir(), folderOf(t, map[string]string{"r": getting("/a/v1/t/s")}), false))
	equal(t, "the routes", report.Changes[0].Routes, []string{"GET /a/v1/t/s"})
}
