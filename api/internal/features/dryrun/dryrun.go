// Package dryrun runs a call through the real pipeline and rolls it back, to answer "would this be allowed?".
// can-i, role tests and the console use it.
package dryrun

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/features/learn"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
)

type dryRun struct {
	call      *pipeline.Call
	catalogue *resource.Catalogue
}

// Run runs and finishes a call that Pipeline.Begin has prepared. Nothing is committed or logged.
// If caller is not nil, the request's credentials are ignored.
func Run(call *pipeline.Call, catalogue *resource.Catalogue, caller *auth.Caller, hasBody bool) {
	d := dryRun{call, catalogue}
	call.DiscardWrites()
	if !hasBody {
		call.ReplaceBody(omittedBody{d})
	}
	var err error
	if caller != nil {
		err = call.RunAs(caller)
	} else {
		err = call.Run()
	}
	if root := &call.Findings().Root; root.BodyOmitted {
		err = d.ignoreMissingAttribute(root, call.Body().Input, err)
	}
	CheckInvalidBody(call, catalogue)
	call.Finish(err)
	learn.NoteRefusals(call)
}

// CheckInvalidBody runs the access checks that a write skipped because its body was invalid, so that the explanation of a 400
// can say whether the call would also be refused. It does this with a dry run on the valid attributes.
// For any other call it does nothing.
func CheckInvalidBody(call *pipeline.Call, catalogue *resource.Catalogue) {
	root := &call.Findings().Root
	body := call.Body()
	if !body.Correctable || !root.Operation.SetsFields() {
		return
	}
	d := dryRun{call, catalogue}
	corrected, err := call.RunAgain(correctedBody{d, body})
	if root.Operation.Kind == resource.Create {
		err = d.ignoreMissingAttribute(corrected, body.Input, err)
	}
	if err != nil {
		call.Fail(corrected, err)
	}
	root.Corrected = corrected
}

// correctedBody has the valid attributes of an invalid body, and the required attributes that the body omitted.
type correctedBody struct {
	dryRun
	sent request.Body
}

func (c correctedBody) Read(expected request.Expected) (request.Body, error) {
	body := request.Body{Input: c.sent.Input, Links: c.sent.Links, Uploaded: c.sent.Uploaded, File: c.sent.File}
	body.Declared = c.sent.Declared
	if expected.Operation.Kind == resource.Create {
		body.Input = c.withRequired(slices.Clone(body.Input), expected)
	}
	return body, nil
}
