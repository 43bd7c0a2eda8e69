package pipeline

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// editorFor returns the edit rules (field/edit.go) for the caller and a part's resource type.
func (c *Call) editorFor(p *part) field.Editor {
	access := c.roles.FieldAccess(p.Endpoint.Resource.Key)
	return field.Editor{Viewer: field.Viewer{Viewable: access.View, Caller: c.findings.Caller}, Editable: access.Edit}
}

// droppedLevels returns the security levels of the nested values that a PATCH would erase by removing the object that contains them.
// Erasing a value is an edit, so the caller must be allowed to edit those levels.
func (c *Call) droppedLevels(p *part) []findings.NestedLevel {
	var levels []findings.NestedLevel
	editor := c.editorFor(p)
	for _, sent := range p.body.Input {
		if !sent.Field.HasEditRules() {
			continue
		}
		for _, level := range editor.Edit(sent.Field, storedValue(sent.Field, p.record), sent.Value, "").DroppedLevels {
			levels = append(levels, findings.NestedLevel{Within: sent.Field.Index, Level: level})
		}
	}
	return levels
}

// applyEditRules turns the input of a PATCH into the values to store. It runs inside the transaction.
// It checks the dropped levels again, because the record may have changed since the fieldsIn stage.
func (c *Call) applyEditRules(p *part, record domain.Entity) error {
	editor := c.editorFor(p)
	for i, sent := range p.body.Input {
		if !sent.Field.HasEditRules() {
			continue
		}
		stored := storedValue(sent.Field, record)
		// A singleton is never created by a POST, so a PATCH is allowed to set its create-only fields for the first time.
		if p.Endpoint.Find != nil && !stored.Valid {
			continue
		}
		edit := editor.Edit(sent.Field, stored, sent.Value, p.attributesPath+"."+sent.Field.Name)
		for _, level := range edit.DroppedLevels {
			if !editor.Editable.HasNested(sent.Field.Index, level) {
				missing := findings.MissingGrant{Reason: auth.FieldNotEditable, Fields: bitset.Set{}.With(sent.Field.Index)}
				return explain.FieldRefusal(missing, c.roles, p.Endpoint.Resource)
			}
		}
		if edit.CreateOnlyPath != "" {
			return problem.Bad(edit.CreateOnlyPath, "cannot change after creation; leave it out")
		}
		if sent.Field.Is(field.CreateOnly) {
			p.Fields.Requested = p.Fields.Requested.With(sent.Field.Index)
		}
		p.body.Input[i].Value = edit.Value
	}
	return nil
}

// checkAgreesWithPath refuses a POST whose body and path name different parents.
func (p *part) checkAgreesWithPath(record domain.Entity) error {
	for _, sent := range p.body.Input {
		if !sent.Field.Is(field.CreateOnly) {
			continue
		}
		if fromPath := storedValue(sent.Field, record); fromPath.Valid && field.Compare(fromPath, sent.Value) != 0 {
			return problem.Bad(p.attributesPath+"."+sent.Field.Name, "differs from the value in the path; leave it out")
		}
	}
	return nil
}

func storedValue(f *field.Field, record domain.Entity) field.Value {
	if f.Get == nil {
		return field.Value{}
	}
	return f.Get(record)
}
