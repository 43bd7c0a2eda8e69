package builtin

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

func serviceRequests(lists *field.Typelists) resource.Declaration {
	type request = *domain.ServiceRequest
	progress := lists.Closed("ServiceRequestProgress", field.Codes{
		{domain.ProgressRequested, "Requested"}, {"inprogress", "In progress"}, {"workcomplete", "Work complete"},
	})
	kinds := lists.Closed("ServiceRequestKind", field.Codes{
		{"serviceonly", "Service only"}, {"quoteonly", "Quote only"},
		{"quoteandservice", "Quote and service"}, {"unmanaged", "Unmanaged"},
	})
	return resource.Declaration{
		Name:   "ServiceRequest",
		Parent: "Claim",
		Typed:  resource.TypeOf[domain.ServiceRequest](),
		Fields: []*field.Field{
			field.Of("kind", kinds, field.Required, func(r request) *string { return &r.Kind }),
			field.Contact("specialist", field.Required, func(r request) *domain.Contact { return &r.Specialist }),
			field.Text("instruction", 0, func(r request) *string { return &r.Instruction }),
			field.Of("progress", progress, field.ReadOnly, func(r request) *string { return &r.Progress }),
			field.Claim(field.ReadOnly),
		},
		Routes: []resource.Route{
			at(ClaimAPI, claimPath+"/service-requests/{serviceRequestId}", read("Read a service request")),
			at(ClaimAPI, claimPath+"/service-requests",
				list("List service requests"), create("Create a service request").WithRule(rule(createServiceRequest))),
		},
		Section:  "serviceRequests",
		Complete: completeServiceRequest,
		Original: true,
	}
}

// createServiceRequest keeps the record's id, which another included entry may already refer to.
func createServiceRequest(tx *domain.Tx, request domain.ServiceRequest) (*domain.ServiceRequest, error) {
	request.Progress = domain.ProgressRequested
	return tx.ServiceRequests.Put(request)
}

func completeServiceRequest(_ domain.Tables, record domain.Entity) error {
	request := record.(*domain.ServiceRequest)
	request.Progress = cmp.Or(request.Progress, domain.ProgressRequested)
	return nil
}
