package generate

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc64"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// The prefixes of the numbers of new roots.
const (
	accountPrefix = "GA-"
	policyPrefix  = "GP-"
	claimPrefix   = "900-00-"
)

var errChanged = errors.New("the data file changed while it was read; run the command again")

// existing holds the records of the input data file, which the output starts with.
type existing struct {
	// items has the JSON of each record, by section.
	items map[string][][]byte
	// otherKeys are the top-level keys that hold no records.
	otherKeys []*parsetree.Node
	hash      uint64

	roots      map[string][]existingRoot // by kindOfRoot
	children   map[place][]string
	singletons map[string]bool
	// lastNumber has, for each prefix, the highest number that an existing root uses.
	lastNumber map[string]int

	accounts         map[string]*family // by number
	policies         map[string]*family
	policiesOfClaims map[string]bool
	// storedIDs maps the id of a root in the output to its id in the store. They differ if the input had no id.
	storedIDs map[string]string
}

type existingRoot struct {
	id     string
	family *family
}

// place identifies the records of one table under one parent.
type place struct {
	parent domain.Ref
	table  string
}

func readExisting(source Source) (*existing, error) {
	e := &existing{
		items: map[string][][]byte{}, roots: map[string][]existingRoot{}, children: map[place][]string{}, singletons: map[string]bool{},
		lastNumber: map[string]int{}, accounts: map[string]*family{}, policies: map[string]*family{}, policiesOfClaims: map[string]bool{},
		storedIDs: map[string]string{},
	}
	if source.File == nil {
		return e, nil
	}
	sections := sectionsOf(source.Catalogue)
	for _, section := range sections {
		if list := source.File.Member(section); list != nil {
			if err := e.readSection(source, section, list.Items); err != nil {
				return nil, err
			}
		}
	}
	for _, member := range source.File.Items {
		if slices.Contains(sections, member.Key) {
			continue
		}
		for i, item := range member.Items {
			if member.Items[i], _ = new(parsetree.Reader).Read(item); member.Items[i] == nil {
				return nil, errChanged
			}
		}
		e.otherKeys = append(e.otherKeys, member)
	}
	return e, nil
}

func (e *existing) readSection(source Source, section string, items []*parsetree.Node) error {
	var reader parsetree.Reader
	checksums := crc64.MakeTable(crc64.ISO)
	for i, unread := range items {
		item, _ := reader.Read(unread)
		if item == nil {
			return errChanged
		}
		e.hash = crc64.Update(e.hash, checksums, parsetree.AppendJSON(nil, item, nil))
		idIfNone := key(e.hash).at(i).id()
		if section != recordsSection {
			e.noteItem(source, tableOf(source, section), item, idIfNone)
		} else if err := e.noteEntry(source, item, idIfNone); err != nil {
			return err
		}
		e.items[section] = append(e.items[section], parsetree.AppendJSON(nil, item, nil))
	}
	return nil
}

func tableOf(source Source, section string) string {
	for _, r := range source.Catalogue.Resources {
		if r.Declared.Section == section {
			return r.Kind.Table
		}
	}
	return ""
}

// noteItem notes a record of a section.
func (e *existing) noteItem(source Source, table string, item *parsetree.Node, idIfNone string) {
	id := ensureID(item, idIfNone)
	switch table {
	case domain.AccountTable:
		e.addAccount(textOf(item, "accountNumber"), id)
	case domain.PolicyTable:
		e.addPolicy(source, item, id, false)
	case domain.ClaimTable:
		e.addClaim(source, item, id)
	default:
		at := place{domain.Ref{Table: domain.ClaimTable, ID: textOf(item, "claim")}, table}
		e.children[at] = append(e.children[at], id)
	}
}

// noteEntry notes an item of "records".
func (e *existing) noteEntry(source Source, item *parsetree.Node, idIfNone string) error {
	if item.Member("path") == nil {
		return e.noteTypedEntry(source, item, idIfNone)
	}
	route, err := source.Find(textOf(item, "path"))
	attributes := item.Member("attributes")
	if err != nil || route.Endpoint == nil || attributes == nil {
		return errChanged
	}
	at, err := route.Endpoint.Locate(source.Tables, route.IDs)
	if err != nil {
		return errChanged
	}
	table := route.Endpoint.Resource.Kind.Table
	if at.Record != nil {
		e.singletons[at.Record.Meta().ID] = true
	} else {
		e.noteRecord(source, place{at.Parent, table}, attributes, idIfNone)
	}
	return nil
}

// noteTypedEntry notes an item that has a type and a parent instead of a path. Exports use this form.
func (e *existing) noteTypedEntry(source Source, item *parsetree.Node, idIfNone string) error {
	attributes := item.Member("attributes")
	if attributes == nil {
		return errChanged
	}
	parent := domain.Ref{Table: textOf(item.Member("parent"), "type"), ID: textOf(item, "parent")}
	// The record may be a singleton. If it is not, this is harmless, because only the ids of singletons are looked up.
	e.singletons[ensureID(attributes, idIfNone)] = true
	e.noteRecord(source, place{parent, textOf(item, "type")}, attributes, idIfNone)
	return nil
}

func (e *existing) noteRecord(source Source, under place, attributes *parsetree.Node, idIfNone string) {
	switch table := under.table; {
	case under.parent != domain.Ref{}:
		e.children[under] = append(e.children[under], ensureID(attributes, idIfNone))
	case table == domain.PolicyTable: // a verified policy belongs in its section
		e.addPolicy(source, attributes, ensureID(attributes, idIfNone), true)
	case table == domain.AccountTable || table == domain.ClaimTable:
		e.noteItem(source, table, attributes, idIfNone)
	default:
		e.addRoot(table, ensureID(attributes, idIfNone), &family{index: -1, rootIDs: map[string]string{}})
	}
}

func (e *existing) addRoot(table, id string, of *family) {
	of.rootIDs[table] = id
	e.roots[table] = append(e.roots[table], existingRoot{id, of})
}

func (e *existing) addAccount(number, id string) {
	e.noteNumber(accountPrefix, number)
	e.accounts[number] = &family{index: -1, rootIDs: map[string]string{}}
	e.addRoot(domain.AccountTable, id, e.accounts[number])
}

// addPolicy also adds the account that exists only because the policy has its number.
func (e *existing) addPolicy(source Source, item *parsetree.Node, id string, isUnverified bool) {
	number := textOf(item, "policyNumber")
	e.noteNumber(policyPrefix, number)
	own := &family{index: -1, rootIDs: map[string]string{}}
	e.policies[number] = own
	if isUnverified || strings.EqualFold(textOf(item, "verifiedPolicy"), "false") {
		kind := kindOfRoot(domain.PolicyTable, true)
		e.roots[kind] = append(e.roots[kind], existingRoot{id, own})
		return
	}
	e.addRoot(domain.PolicyTable, id, own)
	stored := verifiedPolicy(source.Tables, id, number)
	if stored == nil {
		return
	}
	e.storedIDs[id] = stored.ID
	if stored.AccountID == "" {
		return
	}
	if e.accounts[stored.AccountNumber] == nil {
		e.addImpliedAccount(stored)
	}
	account := e.accounts[stored.AccountNumber]
	own.rootIDs[domain.AccountTable] = account.rootIDs[domain.AccountTable]
	e.storedIDs[account.rootIDs[domain.AccountTable]] = stored.AccountID
	if account.rootIDs[domain.PolicyTable] == "" {
		account.rootIDs[domain.PolicyTable] = id
	}
}

// verifiedPolicy looks for the number if the file had no id. It returns nil if an unverified policy with that number hides it.
func verifiedPolicy(tables domain.Tables, id, number string) *domain.Policy {
	if found, _, err := tables.Of(domain.Kind{Table: domain.PolicyTable}).Get(id); err == nil {
		return found.(*domain.Policy)
	}
	if found, err := tables.Policies.Get(number); err == nil && !found.Unverified {
		return found
	}
	return nil
}

// addImpliedAccount writes the account as an export does. Otherwise its id would depend on the order of the policies.
func (e *existing) addImpliedAccount(policy *domain.Policy) {
	e.addAccount(policy.AccountNumber, policy.AccountID)
	item := field.AppendString([]byte(`{"id":`), policy.AccountID)
	item = field.AppendString(append(item, `,"accountNumber":`...), policy.AccountNumber)
	item = append(item, `,"*state":{"implied":true}}`...)
	e.items["accounts"] = append(e.items["accounts"], item)
}

func (e *existing) addClaim(source Source, item *parsetree.Node, id string) {
	e.noteNumber(claimPrefix, textOf(item, "claimNumber"))
	own := &family{index: -1, rootIDs: map[string]string{}}
	number := textOf(item, "policyNumber")
	if policy := e.policies[number]; policy != nil {
		own.rootIDs[domain.PolicyTable] = policy.rootIDs[domain.PolicyTable]
		own.rootIDs[domain.AccountTable] = policy.rootIDs[domain.AccountTable]
	}
	if stored, err := source.Tables.Policies.Get(number); err == nil && !e.policiesOfClaims[number] {
		e.policiesOfClaims[number] = true
		own.storedPolicyID = stored.ID
	}
	e.addRoot(domain.ClaimTable, id, own)
}

func (e *existing) noteNumber(prefix, text string) {
	digits, hasPrefix := strings.CutPrefix(text, prefix)
	if number, err := strconv.ParseInt(digits, 10, 32); hasPrefix && err == nil {
		e.lastNumber[prefix] = max(e.lastNumber[prefix], int(number))
	}
}

// newNumber returns the number of a new root, which no existing root has.
func (e *existing) newNumber(prefix string, index int) string {
	return fmt.Sprintf("%s%06d", prefix, e.lastNumber[prefix]+index+1)
}

// ensureID returns a record's id, and adds an id if it has none.
// Otherwise the server would generate a different id at each start, and the paths of the record's children could not name it.
func ensureID(attributes *parsetree.Node, idIfNone string) string {
	if id := textOf(attributes, "id"); id != "" {
		return id
	}
	others := slices.DeleteFunc(slices.Clone(attributes.Items), func(member *parsetree.Node) bool { return member.Key == "id" })
	attributes.Items = slices.Insert(others, 0, &parsetree.Node{Kind: parsetree.String, Key: "id", Text: idIfNone})
	return idIfNone
}

// textOf returns a member's text, or the id in a reference, or "".
func textOf(object *parsetree.Node, name string) string {
	member := cmp.Or(object.Member(name).Member("id"), object.Member(name))
	if member == nil || !member.IsScalar() {
		return ""
	}
	return strings.Clone(member.Text)
}
