package tenantcompare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
)

// The values of Difference.Only.
const (
	onlyTenant      = "tenant"
	onlyRoles       = "roles"
	onlyDefinitions = "definitions"
)

// Report is the result of a comparison.
type Report struct {
	Passed      bool         `json:"passed"`
	Compared    []string     `json:"compared"`
	NotCompared []Problem    `json:"notCompared"`
	Differences []Difference `json:"differences"`
	// DefinitionDifferences exist on only one side, so nothing is known about access to them.
	DefinitionDifferences []Difference `json:"definitionDifferences"`
	Protocol              []Probe      `json:"protocol,omitzero"`
	Warnings              []string     `json:"-"`

	// positions finds an attribute that several APIs have, so that it is reported once.
	positions map[string]int
}

// Problem says why an API was not compared. API is empty if none could be.
type Problem struct {
	API    string `json:"api"`
	Reason string `json:"reason"`
}

// Difference is an operation or a field that only one side grants, or has.
type Difference struct {
	Only   string   `json:"only"`
	Kind   string   `json:"kind"`
	What   string   `json:"what"`
	APIs   []string `json:"apis"`
	Places []string `json:"places"`
}

func kindOf(item offlineapi.DefinitionItem) string {
	if item.IsOperation {
		return "operation"
	}
	return "field"
}

func (r *Report) addDifferences(basePath string, differences []Difference) {
	if r.positions == nil {
		r.positions = map[string]int{}
	}
	slices.SortFunc(differences, func(a, b Difference) int { return cmp.Or(cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.What, b.What)) })
	for _, difference := range differences {
		key := difference.Only + " " + difference.What
		if _, isKnown := r.positions[key]; !isKnown {
			r.positions[key] = len(r.Differences)
			r.Differences = append(r.Differences, difference)
		}
		known := &r.Differences[r.positions[key]]
		known.APIs = append(known.APIs, basePath)
	}
}

func (r *Report) addDefinitionDifferences(basePath string, prediction offlineapi.Prediction) {
	add := func(only string, items []offlineapi.DefinitionItem) {
		for _, item := range items {
			difference := Difference{Only: only, Kind: kindOf(item), What: item.Name, APIs: []string{basePath}}
			r.DefinitionDifferences = append(r.DefinitionDifferences, difference)
		}
	}
	add(onlyTenant, prediction.OnlyOnTenant)
	add(onlyDefinitions, prediction.OnlyLoaded)
}

// Write returns the report as text, markdown or json.
func (r *Report) Write(format string) string {
	if format == "json" {
		return reportformat.JSON(r)
	}
	style := reportformat.Text()
	if format == "markdown" {
		style = reportformat.Markdown()
	}
	notCompared := reportformat.Section{Heading: "Not compared"}
	for _, problem := range r.NotCompared {
		text := style.Quote(cmp.Or(problem.API, "any API")) + ": " + style.Quote(problem.Reason)
		notCompared.Items = append(notCompared.Items, reportformat.Item{Text: text})
	}
	const advice = " (the definitions differ; pull again)"
	text := style.Write([]reportformat.Section{
		section(style, "Only the tenant grants", r.Differences, onlyTenant),
		section(style, "Only the role files grant", r.Differences, onlyRoles),
		section(style, "Only the tenant has"+advice, r.DefinitionDifferences, onlyTenant),
		section(style, "Only your definitions have"+advice, r.DefinitionDifferences, onlyDefinitions),
		notCompared,
		protocolSection(style, r.Protocol),
	})
	if text != "" {
		text += "\n"
	}
	if len(r.Compared) == 0 && len(r.Differences) == 0 {
		return text + "No API was compared.\n"
	}
	return text + fmt.Sprintf("APIs compared: %d, not compared: %d, differences in access: %d\n",
		len(r.Compared), len(r.NotCompared), len(r.Differences))
}

func section(style reportformat.Style, heading string, differences []Difference, only string) reportformat.Section {
	listed := reportformat.Section{Heading: heading}
	for _, difference := range differences {
		if difference.Only != only {
			continue
		}
		item := reportformat.Item{Text: difference.Kind + " " + style.Quote(difference.What)}
		if len(difference.Places) > 0 {
			item.Text += " (see " + style.Quote(strings.Join(difference.Places, ", ")) + ")"
		}
		listed.Items = append(listed.Items, item)
	}
	return listed
}
