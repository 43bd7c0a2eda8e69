package pipeline

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// this is the placeholder that an included resource uses for the id of the record that the POST creates.
const this = "this"

// inclusion is a write whose body has an "included" section (request inclusion). Each entry in that section is a separate part.
type inclusion struct {
	*Call
	entries []*entry
	refIDs  refIDs
	cost    cost
}

type entry struct {
	part
	// id is the id of the entry's record. A new record's id is chosen in advance, so that an earlier entry can refer to it by refid.
	id string
}

// writeWithEntries is used instead of write when the root part has included entries.
func (c *Call) writeWithEntries() error {
	in := inclusion{Call: c, refIDs: refIDs{}}
	if err := in.plan(); err != nil {
		return err
	}
	root := &c.root
	if root.Operation.Kind == resource.Create {
		if err := c.write(root, domain.NewID(), in.refIDs); err != nil {
			return err
		}
		if err := c.checkStorage(root); err != nil {
			return err
		}
		in.substituteNewID()
		if err := in.writeEntries(); err != nil {
			return err
		}
		return c.checkLinks(root)
	}
	// The entries are written first, because after an action the caller may no longer have access to the record.
	if err := in.writeEntries(); err != nil {
		return err
	}
	if err := c.write(root, "", in.refIDs); err != nil {
		return err
	}
	return c.checkLinks(root)
}

// plan matches the path of every entry, and refuses an entry that cannot be a child of the root record.
func (in *inclusion) plan() error {
	included := in.root.body.Included
	for _, given := range included {
		found := in.findings.Add(given.Place, given.Method, given.URI)
		e := &entry{part: part{Part: found, path: given.URI, source: given, attributesPath: given.Place + ".attributes"}}
		in.entries = append(in.entries, e)
	}
	for i, e := range in.entries {
		if err := in.route(e, included[i]); err != nil {
			e.Stage = trace.Route
			return in.refuse(e, err)
		}
		if refID := included[i].RefID; refID != "" {
			in.refIDs[refID] = field.Target{Ref: domain.Ref{ID: e.id}, Type: included[i].Type}
		}
	}
	return nil
}

func (in *inclusion) route(e *entry, given request.Entry) error {
	if err := in.checkType(given); err != nil {
		return err
	}
	var err error
	if e.Route, err = in.pipeline.Router.FindURI(given.URI); err != nil {
		return problem.Bad(e.Place+".uri", "%v", err)
	}
	if e.Endpoint == nil {
		return in.noSuchPath(&e.part)
	}
	if of := e.Endpoint.Resource; of == nil || of.Name != given.Type || of.Declared.NoInclusion {
		return problem.Bad(e.Place+".uri", "is not a path for the type %s, which the entry is listed under", given.Type)
	}
	if operation := e.Endpoint.Operation(e.Method); operation != nil && !operation.SetsFields() {
		return problem.Bad(e.Place+".uri", "is the path of an action; an included entry can only create or change a record")
	}
	e.id = domain.NewID()
	if e.Endpoint.NamesRecord && e.Endpoint.Find == nil {
		e.id = e.IDs[len(e.IDs)-1]
	}
	return in.checkParentInPath(e)
}

func (in *inclusion) checkType(given request.Entry) error {
	of := in.pipeline.Catalogue.Resource(given.Type)
	root := in.root.Endpoint.Resource
	var includable []string
	for _, child := range in.pipeline.Catalogue.Resources {
		if child.IsChildOf(root) && !child.Declared.NoInclusion {
			includable = append(includable, child.Name)
		}
	}
	switch {
	case slices.Contains(includable, given.Type):
		return nil
	case of == nil:
		return problem.Bad(given.Place, "is listed under an unknown type%s", suggest.DidYouMean(given.Type, slices.Values(includable)))
	case of.IsChildOf(root):
		return problem.Bad(given.Place, "is of the type %s, which cannot be included; use a separate call or a composite", of.Name)
	}
	return problem.Bad(given.Place, "is of the type %s, which is not a child of %s", of.Name, root.Name)
}

// checkParentInPath checks that an entry's path names the root record as its parent.
// It does not read any record, so its result does not reveal which records exist.
func (in *inclusion) checkParentInPath(e *entry) error {
	root := &in.root
	parentID := ""
	if index := e.Endpoint.OwnerIndex(); index >= 0 {
		parentID = e.IDs[index]
	}
	switch {
	case root.Operation.Kind == resource.Create:
		if parentID != this || e.Endpoint.Owner().Resource.Kind.Table != root.Endpoint.Resource.Kind.Table {
			return problem.Bad(e.Place+".uri", "must be the path of a child of the new record, with %q as the new record's id", this)
		}
	case slices.Contains(e.IDs, this):
		return problem.Bad(e.Place+".uri", "contains %q, which is only for a record that the call creates; use the record's id", this)
	case parentID == "" && (e.Endpoint.NamesRecord || len(e.Endpoint.Parents) > 0):
		return nil // writeEntry checks the parent, after it has checked that the caller can access the record
	case parentID != root.record.Meta().ID:
		return notOwnChild(e)
	}
	return nil
}

func notOwnChild(e *entry) error {
	return problem.Bad(e.Place+".uri", "is not the path of a child of the record in the call's own path")
}

// substituteNewID replaces "this" in the entries' paths with the new record's id, and lets the entries access that record.
// A role cannot name an id that has just been generated, so only a * in a role's path pattern matches "this".
func (in *inclusion) substituteNewID() {
	created := in.rootRef()
	in.useTransaction(in.tx.Reaching(created))
	for _, e := range in.entries {
		e.IDs[e.Endpoint.OwnerIndex()] = created.ID
	}
}

func (in *inclusion) rootRef() domain.Ref {
	return in.root.Endpoint.Resource.Ref(in.root.record.Meta().ID)
}

func (in *inclusion) writeEntries() error {
	for _, e := range in.entries {
		if err := in.writeEntry(e); err != nil {
			return in.refuse(e, err)
		}
	}
	for _, e := range in.entries {
		if err := in.checkLinks(&e.part); err != nil {
			return in.refuse(e, err)
		}
	}
	return nil
}

// writeEntry runs an entry through the same stages as any other part, except fieldsOut, because only the root part is rendered.
func (in *inclusion) writeEntry(e *entry) error {
	if err := in.checkAccess(&e.part); err != nil {
		return err
	}
	e.Stage = trace.DomainRules
	parent := e.location.Parent
	if e.record != nil {
		parent = e.record.Meta().Parent()
	}
	if parent != in.rootRef() {
		return notOwnChild(e)
	}
	if in.root.Operation.Kind == resource.Create {
		for _, link := range e.body.Links {
			if link.ID == this && link.Type == in.root.Endpoint.Resource.Name {
				link.ID = in.rootRef().ID
			}
		}
	}
	if err := in.write(&e.part, e.id, in.refIDs); err != nil {
		return err
	}
	if err := in.checkStorage(&e.part); err != nil {
		return err
	}
	return in.cost.chargeRecord(e.record)
}

// refuse makes the whole call fail with the status and the reason of the refused entry.
func (in *inclusion) refuse(e *entry, err error) error { return in.fail(&e.part, err).At(e.Place) }
