package tenantcompare

import (
	"errors"
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// answer is the definition that the tenant has filtered for the caller.
type answer struct {
	root *parsetree.Node
	// hasEveryOperation is set if the tenant has left out no operation, not even one that is not compared.
	hasEveryOperation bool
}

func readAnswer(wholeText, filteredText []byte) (answer, error) {
	whole := parseDefinition(wholeText)
	filtered := parseDefinition(filteredText)
	switch {
	case whole == nil || filtered == nil:
		return answer{}, errors.New("a response of the tenant is not an API definition")
	case !hasOperationsOf(whole, filtered):
		return answer{}, errors.New("the filtered definition has operations that the whole one lacks")
	}
	return answer{root: filtered, hasEveryOperation: hasOperationsOf(filtered, whole)}, nil
}

// parseDefinition returns nil for any other text.
func parseDefinition(text []byte) *parsetree.Node {
	const maxNesting = 256
	root, errs, err := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text), Depth: maxNesting})
	if err != nil || len(errs) > 0 || root.Member("paths") == nil || root.Member("openapi") == nil && root.Member("swagger") == nil {
		return nil
	}
	return root
}

func hasOperationsOf(definition, other *parsetree.Node) bool {
	for _, path := range other.Member("paths").Items {
		own := definition.Member("paths").Member(path.Key)
		for _, method := range []string{"get", "post", "patch", "put", "delete"} {
			if path.Member(method) != nil && own.Member(method) == nil {
				return false
			}
		}
	}
	return true
}

func (a answer) has(pointer []string) bool {
	at := a.root
	for _, key := range pointer {
		index, err := strconv.Atoi(key)
		if err == nil && at.Kind == parsetree.List && index >= 0 && index < len(at.Items) {
			at = at.Items[index]
		} else if at = at.Member(key); at == nil {
			return false
		}
	}
	return true
}

// hasSchemaOf reports whether the named schema, or the operation, that declares an attribute is still there.
func (a answer) hasSchemaOf(attribute offlineapi.DefinitionItem) bool {
	length := 3 // as in components/schemas/Claim
	if attribute.Pointer[0] == "definitions" {
		length = 2
	}
	return a.has(attribute.Pointer[:min(length, len(attribute.Pointer))])
}

// grant is what both sides say about one name. An attribute is granted if any of its declarations is.
type grant struct {
	item     offlineapi.DefinitionItem
	byTenant bool
}

// differencesFrom may return both differences and an error, if only a part of the API could be compared.
func (a answer) differencesFrom(items []offlineapi.DefinitionItem) ([]Difference, error) {
	if !slices.ContainsFunc(items, func(item offlineapi.DefinitionItem) bool { return item.IsOperation }) {
		return nil, errors.New("the tenant's definition has none of the loaded operations; run `cloudapi tenant pull` again")
	}
	var differences []Difference
	var err error
	for _, both := range a.grants(items) {
		difference := Difference{Only: onlyRoles, Kind: kindOf(both.item), What: both.item.Name, Places: both.item.Places}
		if both.byTenant {
			difference.Only = onlyTenant
		}
		if both.item.NeedsLevels {
			err = errors.New("its attributes were not all compared, because a role grants a security level such as *public, " +
				"and the definition has no levels; use the tenant's swagger.json, or pass --assume-public")
		} else if both.byTenant != both.item.IsGranted {
			differences = append(differences, difference)
		}
	}
	isLeftOut := func(item offlineapi.DefinitionItem) bool { return !a.has(item.Pointer) }
	if len(differences) > 0 && a.hasEveryOperation && !slices.ContainsFunc(items, isLeftOut) {
		return nil, errors.New("the filtered definition equals the whole one, although the role files grant less; " +
			"either the tenant grants this caller everything, or it ignored filterByUser")
	}
	return differences, err
}

func (a answer) grants(items []offlineapi.DefinitionItem) []*grant {
	usedTypes := map[string]bool{}
	for _, item := range items {
		if item.IsOperation && a.has(item.Pointer) {
			usedTypes[item.Type] = true
		}
	}
	var all []*grant
	byName := map[string]*grant{}
	for _, item := range items {
		if !item.IsOperation && !usedTypes[item.Type] && !a.hasSchemaOf(item) { // a tenant may drop a schema that nothing uses
			continue
		}
		both := byName[item.Name]
		if both == nil {
			both = &grant{item: item}
			byName[item.Name] = both
			all = append(all, both)
		}
		if item.IsGranted {
			both.item = item
		}
		both.byTenant = both.byTenant || a.has(item.Pointer)
	}
	return all
}
