package rolediff

import (
	"slices"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
)

// granted is a grant under comparison.
type granted struct{ *role.Grant }

func (g granted) change(what string) Change {
	return Change{Kind: string(g.Right), What: what, Source: source(g.File, g.Line), BuiltIn: g.BuiltIn, width: 1, cause: g.written()}
}

func (g granted) written() string {
	if g.Right == role.Permission {
		return g.Item
	}
	return g.Type + "." + g.Item
}

func (c *comparer) fieldsBeyond(having, lacking auth.Party) []Change {
	grants := c.grantsNotCovered(having, lacking)
	if len(grants) == 0 {
		return nil
	}
	byName := c.knownFieldsBeyond(having, lacking, grants)
	count := map[[2]string]int{}
	for _, change := range byName {
		count[[2]string{change.Kind, change.cause}]++
	}

	var changes []Change
	for _, g := range grants {
		change := g.change(g.written())
		switch {
		case g.Right == role.Permission:
			change.width = wide
			change.Unknown = !slices.Contains(c.catalogue.Permissions, g.Item)
		case g.IsWildcard() && g.Type == "*":
			change.width = unbounded + count[[2]string{change.Kind, change.cause}]
		case g.IsWildcard():
			change.width = wide + count[[2]string{change.Kind, change.cause}]
		case g.Type == "*": // it also covers the types that are not known here
			change.width = wide + count[[2]string{change.Kind, change.cause}]
			change.Unknown = !c.fieldNames[[2]string{g.Type, g.Item}]
		case c.fieldNames[[2]string{g.Type, g.Item}]: // byName already reports a known field
			continue
		default:
			change.Unknown = true
		}
		changes = append(changes, change)
	}
	return append(changes, byName...)
}

// grantsNotCovered returns the grants that the other side has neither in identical form nor through a broader wildcard.
// Wildcards come first, and cover what follows them.
func (c *comparer) grantsNotCovered(having, lacking auth.Party) []granted {
	type written struct {
		right          role.Right
		typeName, item string
	}
	seen := map[written]bool{}
	if lacking.Unrestricted {
		seen[written{role.View, "*", "*"}] = true
		seen[written{role.Edit, "*", "*"}] = true
	}
	for _, held := range lacking.Roles {
		for _, g := range held.Grants {
			seen[written{g.Right, g.Type, g.Item}] = true
		}
	}
	var grants []granted
	for _, held := range having.Roles {
		for _, g := range held.Grants {
			grants = append(grants, granted{g})
		}
	}
	slices.SortStableFunc(grants, func(a, b granted) int { return b.breadth() - a.breadth() })
	return slices.DeleteFunc(grants, func(g granted) bool {
		own := written{g.Right, g.Type, g.Item}
		isCovered := seen[own]
		if g.Right != role.Permission {
			isCovered = isCovered || seen[written{g.Right, g.Type, "*"}] || seen[written{g.Right, "*", g.Item}] || seen[written{g.Right, "*", "*"}]
		}
		seen[own] = true
		return isCovered
	})
}

func (g granted) breadth() int {
	breadth := 0
	for _, isWide := range []bool{g.Type == "*", g.Item == "*", g.IsWildcard()} {
		if isWide {
			breadth++
		}
	}
	return breadth
}

// knownFieldsBeyond compares what the server would grant, field by field.
func (c *comparer) knownFieldsBeyond(having, lacking auth.Party, grants []granted) []Change {
	var changes []Change
	reported := map[[2]string]bool{} // a type may have several schemas
	for _, t := range c.catalogue.Types {
		more := having.FieldAccess(t.Key)
		less := lacking.FieldAccess(t.Key)
		if more == less {
			continue
		}
		for _, g := range grants {
			given := g.Of(t)
			if !c.spend(1) || given == (role.Allowlist{}) || !c.spend(len(t.Fields)) {
				continue
			}
			for i, field := range t.Fields {
				if !adds(given, less.For(g.Right), i, field) {
					continue
				}
				if key := [2]string{string(g.Right), t.Name + "." + field.Name}; !reported[key] {
					reported[key] = true
					changes = append(changes, g.change(key[1]))
				}
			}
		}
	}
	return changes
}

// adds reports whether a grant gives a field that one side lacks, or a nested value in it that has its own security level.
func adds(given, less role.Allowlist, index int, field role.Field) bool {
	if given.Has(index) && !less.Has(index) {
		return true
	}
	for level, isHeld := range field.Holds {
		within := role.Level(level)
		if isHeld && !less.HasNested(index, within) && given.HasNested(index, within) {
			return true
		}
	}
	return false
}
