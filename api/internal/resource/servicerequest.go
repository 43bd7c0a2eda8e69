package resource

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

func serviceRequests() *Resource {
	type request = *domain.ServiceRequest
	progress := field.Typelist{{domain.ProgressRequested, "Requested"}, {"inprogress", "In progress"}, {"workcomplete", "Work complete"}}
	kinds := field.Typelist{
		{"serviceonly", "Service only"}, {"quoteonly", "Quote only"}, {"quoteandservice", "Quote and service"}, {"unmanaged", "Unmanaged"},
	}
	return define("ServiceRequest", func(t domain.Tables) domain.Table[domain.ServiceRequest] { return t.ServiceRequests },
		field.Of("kind", kinds, field.Required, func(r request) *string { return &r.Kind }),
		field.Contact("specialist", field.Required, func(r request) *domain.Contact { return &r.Specialist }),
		field.Text("instruction", 0, func(r request) *string { return &r.Instruction }),
		field.Of("progress", progress, field.ReadOnly, func(r request) *string { return &r.Progress }),
		field.Claim(field.ReadOnly),
	)
}

// addServiceRequests returns the collection under a claim.
func (c *Catalogue) addServiceRequests() *Endpoint {
	r := serviceRequests()
	inDataFile(r, "serviceRequests", func(_ domain.Tables, request *domain.ServiceRequest) {
		request.Progress = cmp.Or(request.Progress, domain.ProgressRequested)
	})
	element := c.add(r, ClaimAPI, claimPath+"/service-requests/{serviceRequestId}", nil, get(Read, "Read a service request"))
	return c.add(r, ClaimAPI, claimPath+"/service-requests", element,
		get(List, "List service requests"), create("Create a service request", rule((*domain.Tx).CreateServiceRequest)))
}
