package domain

// ProgressRequested is the progress of a new service request.
const ProgressRequested = "requested"

// ServiceRequest asks a vendor for work on a claim. It gives that vendor read access to the claim.
type ServiceRequest struct {
	Record
	Kind        string
	Specialist  Contact
	Instruction string
	Progress    string
}

const serviceRequestTable = "ServiceRequest"

func (*ServiceRequest) kind() Kind { return Kind{Table: serviceRequestTable, Audience: NamedVendor} }

func (r *ServiceRequest) traits() Traits {
	vendor := Keys(ByVendor, r.Specialist.ID)
	return Traits{
		Keys:       vendor,
		ParentKeys: vendor,
		Size:       len(r.Instruction) + len(r.Specialist.ID) + len(r.Specialist.DisplayName),
	}
}
